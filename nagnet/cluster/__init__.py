"""Nodes and the tree that they form. Nothing here has I/O or a clock but through a `Machine`."""
