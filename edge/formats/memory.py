"""How long a trace this computer can evaluate. A longer one is refused before it has taken the memory."""

import os

from methods.messages import InputError, say

# For the system and for PeakPi itself, then for each point while it is watched, integrated and drawn.
_RESERVED_BYTES = 270_000_000
_BYTES_A_POINT = 110
_LEAST_POINTS = 300_000


def installed_bytes() -> int:
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


def most_points(memory_bytes: int | None = None) -> int:
    return max(_LEAST_POINTS, ((memory_bytes or installed_bytes()) - _RESERVED_BYTES) // _BYTES_A_POINT)


def check_file_fits(points: int) -> None:
    if points > most_points():
        text = say(
            "this computer has memory for {most} points or lines, and the file has more: "
            "export a shorter part, or at a lower rate",
            most=most_points(),
        )
        raise InputError(text)


def check_run_fits(length_s: float, rate_hz: float) -> None:
    if length_s * rate_hz > most_points():
        text = say(
            "At {rate:g} Hz this computer has memory for a run of {minutes} min. Keep it shorter, or use a lower rate.",
            rate=rate_hz,
            minutes=int(most_points() / rate_hz / 60),
        )
        raise InputError(text)
