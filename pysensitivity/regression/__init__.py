"""Importance measures from regression."""

__all__: list[str] = []
