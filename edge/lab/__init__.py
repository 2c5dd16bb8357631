"""What an operator does: runs, sequences, calibrations in force, review and approval."""
