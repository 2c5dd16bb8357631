"""Chip drivers, written in the subset of Python that MicroPython runs."""
