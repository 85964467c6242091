"""Reliability cases for target Shapley effects."""

__all__: list[str] = []
