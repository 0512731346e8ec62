"""The experiments of Yang, Segre and Codenotti (sections 7 and 8), through `nagnet study`."""
