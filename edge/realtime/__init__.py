"""The process that owns the hardware, and what others need to talk to it."""
