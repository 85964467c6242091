"""Files: saved analyses, designs and tables."""

__all__: list[str] = []
