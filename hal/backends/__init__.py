"""The back ends for real hardware. The mock is built from a wiring description, in hal.mock.backend."""

from hal.backends.blinka import BlinkaBackend
from hal.backends.rpi import RpiBackend
from hal.interfaces import Backend, BackendError


def open_backend(name: str) -> Backend:
    """The named back end or an error: one never stands in for another."""
    if name == "blinka":
        return BlinkaBackend()
    if name == "rpi":
        return RpiBackend()
    raise BackendError(f'there is no hardware back end "{name}"; use "blinka" or "rpi"')
