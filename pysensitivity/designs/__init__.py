"""Orthogonal arrays, space-filling criteria, and the next points of a sequential design."""

from .orthogonal import addelman_const
from .sequential import ask
from .space_filling import discrepancyCriteria_cplus, maximin_cplus

__all__ = ["addelman_const", "ask", "discrepancyCriteria_cplus", "maximin_cplus"]
