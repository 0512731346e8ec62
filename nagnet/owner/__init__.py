"""What a machine's owner allows a worker."""
