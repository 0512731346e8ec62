"""Parallel branch and bound by nagging. The names here are the whole public API."""

from nagnet.problem import Description, Estimate, InputError, Problem
from nagnet.text import text_lines

__all__ = ["Description", "Estimate", "InputError", "Problem", "text_lines"]
__version__ = "0.1.0"
