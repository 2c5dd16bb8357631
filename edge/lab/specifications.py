"""A laboratory's product specifications for each method."""

from collections.abc import Mapping
from typing import Any

from msgspec import Struct

from edge.lab.catalogue import Catalogue
from edge.lab.clock import Clock
from edge.store.store import Store
from methods.fields import not_known
from methods.messages import InputError, say
from methods.quality.specification import Specification, read_specification
from methods.standards import SPECIFICATIONS


class _Shelf(Struct, frozen=True):
    specifications: tuple[Specification, ...]
    usual: str = ""


class Specifications:
    """A result keeps a copy of the one it was judged by, so a change here alters no result."""

    def __init__(self, store: Store, clock: Clock, catalogue: Catalogue) -> None:
        self._store, self._clock, self._catalogue = store, clock, catalogue

    def of(self, method_id: str) -> dict[str, Specification]:
        return {one.name: one for one in self._shelf(method_id).specifications}

    def usual(self, method_id: str) -> Specification | None:
        """The one that new samples are judged by."""
        return self.of(method_id).get(self._shelf(method_id).usual)

    def named(self, method_id: str, name: str) -> Specification:
        known = self.of(method_id)
        if name not in known:
            message = not_known(name, known)
            raise InputError(message, field="specification")
        return known[name]

    def save(self, method_id: str, raw: Mapping[str, Any], who: str) -> Specification:
        """Adds it, or replaces the one of that name."""
        method, setup = self._catalogue.get(method_id)
        specification = read_specification(method, setup.settings, raw)
        with self._store.transaction():
            kept = self.of(method_id) | {specification.name: specification}
            self._put(method_id, _Shelf(tuple(kept.values()), self._shelf(method_id).usual), who)
        return specification

    def remove(self, method_id: str, name: str, who: str) -> None:
        with self._store.transaction():
            gone, shelf = self.named(method_id, name), self._shelf(method_id)
            kept = tuple(one for one in shelf.specifications if one != gone)
            self._put(method_id, _Shelf(kept, "" if shelf.usual == name else shelf.usual), who)

    def set_usual(self, method_id: str, name: str, who: str) -> None:
        """With an empty name, new samples get no verdict."""
        with self._store.transaction():
            usual = self.named(method_id, name).name if name else ""
            self._put(method_id, _Shelf(self._shelf(method_id).specifications, usual), who)

    def _shelf(self, method_id: str) -> _Shelf:
        stored = self._store.documents.get(f"specifications/{method_id}", _Shelf)
        return stored or _Shelf(SPECIFICATIONS.get(method_id, ()))

    def _put(self, method_id: str, shelf: _Shelf, who: str) -> None:
        what = say("Specifications changed: {method}", method=self._catalogue.get(method_id)[0].designation)
        self._store.audit.add(self._clock.stamp(who), what, old=self._shelf(method_id), new=shelf)
        self._store.documents.put(f"specifications/{method_id}", shelf)
