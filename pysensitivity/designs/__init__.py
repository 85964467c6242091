"""Orthogonal arrays and space-filling criteria."""

__all__: list[str] = []
