"""A run's raw data: one append-only, checksummed file. docs/journal.md gives the format."""
