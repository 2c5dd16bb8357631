"""What is wired where, and how the appliance is served."""

from edge.realtime.instrument.file import load_instrument

__all__ = ["load_instrument"]
