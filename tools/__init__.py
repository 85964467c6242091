"""Scripts that build and check the manual and the wheel."""
