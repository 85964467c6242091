"""Sensitivity of failure probabilities and quantiles."""

__all__: list[str] = []
