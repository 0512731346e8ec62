"""Solves one change to an auction after another, each from what the earlier ones found."""
