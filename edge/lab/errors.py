"""Refusals that are not about a bad field."""

from methods.messages import InputError


class NotFound(InputError):
    """There is no such run, method or protocol."""


class TooOften(InputError):
    """Refused for now, to slow down guessing or a runaway script."""


class Conflict(InputError):
    """The request is sound, but things are not in a state for it."""
