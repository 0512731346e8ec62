"""Small plugins to learn from."""
