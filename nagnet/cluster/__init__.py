"""Nodes, their searcher processes, and the tree that they form."""
