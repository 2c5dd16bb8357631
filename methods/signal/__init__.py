"""Peaks from a trace, with no settings to tune. See docs/integration.md."""

from methods.signal.events import group_areas
from methods.signal.integrator import integrate
from methods.signal.live import LiveIntegrator
from methods.signal.model import Edit, Event, Integration, Peak
from methods.signal.tools import area_above, has_gap, is_clipped, level_at, noise_level, smoothed, subtract_blank

__all__ = [
    "Edit",
    "Event",
    "Integration",
    "LiveIntegrator",
    "Peak",
    "area_above",
    "group_areas",
    "has_gap",
    "integrate",
    "is_clipped",
    "level_at",
    "noise_level",
    "smoothed",
    "subtract_blank",
]
