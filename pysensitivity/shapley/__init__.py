"""Shapley effects."""

from .perm_ex import shapleyPermEx

__all__ = ["shapleyPermEx"]
