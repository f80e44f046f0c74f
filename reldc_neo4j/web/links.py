"""The address of a decision as the query of a link, and back."""

from collections.abc import Mapping, Sequence
from typing import get_args
from urllib.parse import urlencode

from reldc_neo4j.errors import DataError
from reldc_neo4j.store.results.review import DecisionKind, Handle
from reldc_neo4j.workflows.review.entries import DecisionAddress, Entry, QueuePlace

Query = Mapping[str, Sequence[str]]


def link(path: str, address: DecisionAddress) -> str:
    given = {"kind": address.kind, "node": address.keys, "rule": address.rule, "position": address.position}
    parts = {name: value for name, value in given.items() if value is not None} | {
        "hint": address.hints,
        "sample": [1] * address.in_sample,
    }
    return f"{path}?{urlencode(parts, doseq=True, safe=':')}"


def link_past(entry: Entry) -> str:
    kind, after = entry.decision.handle
    parts = {"kind": kind, "after": after, "asked": entry.asked, "sample": [1] * entry.address.in_sample}
    return f"/queue?{urlencode(parts, doseq=True, safe=':')}"


def first(query: Query, name: str) -> str | None:
    return next(iter(query.get(name, ())), None)


def read_queue_place(query: Query) -> QueuePlace | None:
    after = first(query, "after")
    return QueuePlace(Handle(_kind(query), after), tuple(query.get("asked", ()))) if after else None


def read_address(query: Query) -> DecisionAddress:
    kind, keys, position = _kind(query), query.get("node", ()), first(query, "position")
    if len(keys) not in {"reference": (1,), "cluster": (1, 2), "pair": (2,)}[kind]:
        raise DataError("The link is incomplete: it needs one node, or two for a pair.")
    try:
        number = None if position is None else int(position)
    except ValueError as error:
        raise DataError(f"The link's position {position!r} is no number.") from error
    return DecisionAddress(kind, keys, first(query, "rule"), number, query.get("hint", ()), "sample" in query)


def _kind(query: Query) -> DecisionKind:
    kinds: tuple[DecisionKind, ...] = get_args(DecisionKind)
    for kind in kinds:
        if kind == (first(query, "kind") or "reference"):
            return kind
    raise DataError(f"The link's kind must be one of {', '.join(kinds)}.")
