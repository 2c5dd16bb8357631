"""Chip drivers and hardware back ends. Private to PeakPi."""
