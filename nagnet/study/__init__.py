"""`nagnet study`: the method of Yang, Segre and Codenotti (section 7), for any plugin."""
