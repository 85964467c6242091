"""Smoothing splines and kernel bandwidths, with the defaults that R has."""
