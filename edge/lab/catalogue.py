"""The methods that this laboratory has, and its choices for each."""

from functools import lru_cache

import msgspec

from edge.lab.errors import NotFound
from edge.store.records import Setup
from edge.store.store import Store
from methods.custom import build_method
from methods.fields import not_known
from methods.messages import Message
from methods.method import Method
from methods.standards import STANDARDS

_SETUP = "setup/"


class Catalogue:
    def __init__(self, store: Store) -> None:
        self._store = store

    def ids(self) -> list[str]:
        return list(dict.fromkeys([*STANDARDS, *self._store.documents.names(_SETUP)]))

    def all(self) -> list[Method]:
        return [self.get(method_id)[0] for method_id in self.ids()]

    def names(self) -> dict[tuple[str, str], tuple[Message, Message]]:
        """By method id and role key: the method's designation and the role's label."""
        return {
            (method.id, role.key): (method.designation, role.label)
            for method, setup in map(self.get, self.ids())
            for role in method.roles(setup.settings)
        }

    def get(self, method_id: str) -> tuple[Method, Setup]:
        setup = self._store.documents.get(_SETUP + method_id, Setup)
        if setup is None and method_id not in STANDARDS:
            message = not_known(method_id, self.ids())
            raise NotFound(message, field="method")
        setup = setup or default_setup(STANDARDS[method_id])
        return method_of(method_id, setup), setup

    def put(self, method_id: str, setup: Setup) -> None:
        self._store.documents.put(_SETUP + method_id, setup)


def default_setup(method: Method) -> Setup:
    return Setup(settings=method.read_settings({}), conditions=method.conditions, events=method.events)


def method_of(method_id: str, setup: Setup) -> Method:
    """A laboratory's own method is as `setup` defined it, whatever has become of it since."""
    return STANDARDS[method_id] if setup.definition is None else _built(msgspec.json.encode(setup.definition))


@lru_cache(maxsize=32)
def _built(definition: bytes) -> Method:
    return build_method(msgspec.json.decode(definition))
