"""One module a suite; each defines ``suite``."""
