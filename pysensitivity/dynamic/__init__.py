"""Sobol' indices for dependent time-series inputs."""

__all__: list[str] = []
