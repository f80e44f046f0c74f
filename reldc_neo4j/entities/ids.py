"""Gives each entity an id that lasts while its records are regrouped.

An id goes to the group that has most of its records. A group that wins several keeps the oldest.
"""

import re
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reldc_neo4j.compute.arrays import Bools, Ints, places_in, scramble

_ID = re.compile("e[0-9a-f]{16}")


def id_text(entity: int) -> str:
    """The letter keeps a spreadsheet from reading it as a number."""
    return "e" + int(entity).to_bytes(8, signed=True).hex()


def id_number(text: str) -> int | None:
    return int.from_bytes(bytes.fromhex(text[1:]), signed=True) if _ID.fullmatch(text) else None


def _no_rows() -> Ints:
    return np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class Ledger:
    """The entity of every record. Times are versions of the ledger."""

    version: int = 0
    records: Ints = field(default_factory=_no_rows)  # their digests, sorted
    entities: Ints = field(default_factory=_no_rows)
    since: Ints = field(default_factory=_no_rows)  # when the record was first seen
    born: Ints = field(default_factory=_no_rows)  # when its entity's id was given out

    @property
    def columns(self) -> list[Ints]:
        return [self.records, self.entities, self.since, self.born]

    def places(self, records: Ints) -> Ints:
        """The row of each record, or -1."""
        return places_in(self.records, records)

    def equals(self, other: "Ledger") -> bool:
        return np.array_equal(self.records, other.records) and np.array_equal(self.entities, other.entities)


class IdChange(NamedTuple):
    change: Literal["joined", "split", "removed"]
    entity: str
    successor: str | None  # what it leads to now, or what has left it


def assign_ids(
    old: Ledger, records: Ints, groups: Ints, is_merged: Bools, retired: Ints
) -> tuple[Ledger, list[IdChange]]:
    """`groups` numbers the entity of each record, from 0 up. `retired` ids are never given out again."""
    version = old.version + 1
    places = old.places(records)
    is_known = places >= 0
    # A record in the journal is older than the ledger's first sight of it.
    since = version - is_merged.astype(np.int64)
    since[is_known] = old.since[places[is_known]]

    entities = _fresh_ids(records, groups, version, taken=np.concatenate([old.entities, retired]))
    born = np.full(len(entities), version)
    parts = _parts(old, places[is_known], groups[is_known])
    heirs = parts[_first_of_each(parts["entity"], -parts["size"], parts["seniority"])]
    kept = heirs[_first_of_each(heirs["group"], heirs["born"], -heirs["size"], heirs["entity"])]
    entities[kept["group"]] = kept["entity"]
    born[kept["group"]] = kept["born"]

    order = np.argsort(records)
    ledger = Ledger(version, records[order], entities[groups[order]], since[order], born[groups[order]])
    return ledger, _changes(old, parts, heirs, entities)


# The records that an old entity and a new group have in common. `seniority` ranks their oldest, from 0.
_PART = np.dtype([(name, np.int64) for name in ("entity", "group", "size", "seniority", "born")])
_Parts = NDArray[np.void]


def _parts(old: Ledger, places: Ints, groups: Ints) -> _Parts:
    is_founder = old.records[places] == old.entities[places]
    oldest_first = np.lexsort((places, ~is_founder, old.since[places]))
    places = places[oldest_first]
    groups = groups[oldest_first]
    numbers = np.unique(old.entities[places], return_inverse=True)[1]
    pairs = numbers * (groups.max(initial=0) + 1) + groups
    _, firsts, sizes = np.unique(pairs, return_index=True, return_counts=True)
    parts = np.empty(len(firsts), _PART)
    parts["entity"] = old.entities[places[firsts]]
    parts["group"] = groups[firsts]
    parts["size"] = sizes
    parts["seniority"] = firsts
    parts["born"] = old.born[places[firsts]]
    return parts


def _first_of_each(owners: Ints, *ranks: Ints) -> Ints:
    """For each owner in ascending order, the row that ranks lowest. The first of `ranks` counts most."""
    order = np.lexsort((*reversed(ranks), owners))
    return np.asarray(order[np.unique(owners[order], return_index=True)[1]])


def _fresh_ids(records: Ints, groups: Ints, version: int, taken: Ints) -> Ints:
    """By group. They depend only on the records, so a reader can tell an id before any run stores it."""
    founders = records[_first_of_each(groups, records)]
    return np.where(np.isin(founders, taken), scramble(scramble(founders) + version), founders)


def _changes(old: Ledger, parts: _Parts, heirs: _Parts, entities: Ints) -> list[IdChange]:
    heir_groups = heirs["group"][np.searchsorted(heirs["entity"], parts["entity"])]
    split = parts[parts["group"] != heir_groups]
    joined = heirs[heirs["entity"] != entities[heirs["group"]]]
    removed = np.setdiff1d(old.entities, heirs["entity"])
    return [
        *(IdChange("split", id_text(part["entity"]), id_text(entities[part["group"]])) for part in split),
        *(IdChange("joined", id_text(part["entity"]), id_text(entities[part["group"]])) for part in joined),
        *(IdChange("removed", id_text(entity), None) for entity in removed.tolist()),
    ]
