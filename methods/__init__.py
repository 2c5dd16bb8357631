"""The method engine: arrays and numbers in, results out. Private to PeakPi."""
