"""Kernel and divergence measures of dependence."""

__all__: list[str] = []
