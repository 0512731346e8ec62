"""A plugin's way from a master to a worker that lacks it: packed, signed, checked and cached."""
