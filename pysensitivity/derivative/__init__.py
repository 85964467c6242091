"""Derivative-based measures."""

__all__: list[str] = []
