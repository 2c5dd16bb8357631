"""The mock back end: emulated chips and pins on a simulated instrument."""
