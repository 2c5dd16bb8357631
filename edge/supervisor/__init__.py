"""Runs the appliance's two processes, and keeps the heaters off whenever nothing controls them."""

from edge.supervisor.watch import supervise

__all__ = ["supervise"]
