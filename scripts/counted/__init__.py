"""Holds the counted work of seeded runs to its recorded baselines."""
