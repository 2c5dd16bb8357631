"""The standards. A module or package here that has a `METHOD` is one; it may also offer `SPECIFICATIONS`."""

from importlib import import_module
from pkgutil import iter_modules

from methods.method import Method
from methods.quality.specification import Specification

_MODULES = [
    module for found in iter_modules(__path__) if hasattr(module := import_module(f"{__name__}.{found.name}"), "METHOD")
]

STANDARDS: dict[str, Method] = {module.METHOD.id: module.METHOD for module in _MODULES}
# By method id: the specifications that a new laboratory starts with.
SPECIFICATIONS: dict[str, tuple[Specification, ...]] = {
    module.METHOD.id: getattr(module, "SPECIFICATIONS", ()) for module in _MODULES
}
