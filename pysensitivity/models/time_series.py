"""Cases with time-series inputs."""

__all__: list[str] = []
