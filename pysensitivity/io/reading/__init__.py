"""The steps of ``read_table``: bytes to a grid of text, the table in it, and each column's type."""
