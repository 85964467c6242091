"""Shapley effects of a failure event."""

__all__: list[str] = []
