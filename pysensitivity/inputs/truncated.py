"""Truncated normal and Gumbel laws."""

__all__: list[str] = []
