"""Laws that Rust builds once, one table for each asset."""

from typing import Any

import numpy as np

from .._core.laws import Table, tables
from .._errors import InputError
from .._native import fleet
from .base import Law, TableLaw


class Listed(TableLaw):
    """A fleet given as a list of laws, which may be of different kinds."""

    name = "listed"
    laws: tuple[Law, ...]

    def __init__(self, name: str, laws: list[Law]) -> None:
        if fleets := [index for index, law in enumerate(laws) if law._shape]:
            raise InputError(f"{name}[{fleets[0]}] has array parameters. Each law of a list describes one asset.")
        self._keep(laws=tuple(laws), _shape=(len(laws),))

    @property
    def parameters(self) -> dict[str, Any]:
        return {"laws": self.laws}

    def _identities(self) -> list[Any]:
        known: dict[Law, int] = {}
        return [np.array([known.setdefault(law, len(known)) for law in self.laws], dtype=float)]

    def _build(self) -> list[Table | None]:
        built = {law: tables(fleet({"life": law}))[0] for law in set(self.laws)}
        return [built[law] for law in self.laws]

    def __repr__(self) -> str:
        return f"[{', '.join(map(repr, self.laws[:3]))}{', ...' if len(self.laws) > 3 else ''}]"


class Picked(TableLaw):
    """The assets of a fleet at some flat indices."""

    name = "picked"
    life: Law
    indices: Any

    def __init__(self, life: Law, indices: Any) -> None:
        self._keep(life=life, indices=indices, _shape=indices.shape)

    @property
    def parameters(self) -> dict[str, Any]:
        return {"life": self.life, "indices": self.indices}

    def _build(self) -> list[Table | None]:
        built = tables(fleet({"life": self.life}))
        return [built[index] for index in self.indices.flat]
