"""`make demo`: each study module has `run()`, which prints and yields (name, result)."""
