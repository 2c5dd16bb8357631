"""The `peakpi` command: one module a subcommand."""
