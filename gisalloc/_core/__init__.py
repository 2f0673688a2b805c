"""Frozen values and the numerical kernels under them. Nothing here opens a file."""
