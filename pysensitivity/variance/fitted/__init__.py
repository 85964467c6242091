"""Indices from a fit of the output: Fourier series, ranks, splines, kriging."""

__all__: list[str] = []
