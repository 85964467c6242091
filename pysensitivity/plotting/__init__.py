"""Matplotlib drawing. Matplotlib itself is imported when the first plot is made."""
