"""Filling in a simulator's input file."""

__all__: list[str] = []
