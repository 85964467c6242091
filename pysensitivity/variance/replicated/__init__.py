"""Indices from replicated designs."""

__all__: list[str] = []
