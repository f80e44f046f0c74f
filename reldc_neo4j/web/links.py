"""The address of a decision as the query of a link, and back."""

from typing import get_args
from urllib.parse import urlencode

from werkzeug.datastructures import MultiDict

from reldc_neo4j.errors import DataError
from reldc_neo4j.questions.order import DecisionKind
from reldc_neo4j.store.graph.nodes import NodeName, qualified_key
from reldc_neo4j.store.results.review import Handle
from reldc_neo4j.workflows.review.entries import DecisionAddress, QueuePlace

_KEY_COUNTS = {"reference": (1,), "cluster": (1, 2), "pair": (2,)}


def url(path: str, **parts: object) -> str:
    """A part that is None is left out, and a list is repeated."""
    given = {name: value for name, value in parts.items() if value is not None}
    return f"{path}?{urlencode(given, doseq=True, safe=':')}"


def link(path: str, address: DecisionAddress) -> str:
    return url(
        path,
        kind=address.kind,
        node=address.keys,
        rule=address.rule,
        position=address.position,
        hint=address.hints,
        sample=1 if address.in_sample else None,
    )


def link_at(path: str, place: QueuePlace, in_sample: bool) -> str:
    """Names a place in the queue. Unlike `link`, it holds only until the next run."""
    kind, after = place.handle
    return url(path, kind=kind, after=after, asked=place.asked, sample=1 if in_sample else None)


def entity_link(node: str, name: NodeName) -> str:
    return url("/entity", node=qualified_key(node, name), hint=node)


def read_queue_place(query: MultiDict[str, str]) -> QueuePlace | None:
    after = query.get("after")
    if not after:
        return None
    return QueuePlace(Handle(read_kind(query), after), tuple(query.getlist("asked")))


def read_address(query: MultiDict[str, str]) -> DecisionAddress:
    kind = read_kind(query)
    keys = [key for key in query.getlist("node") if key]
    if len(keys) not in _KEY_COUNTS[kind]:
        raise DataError("The link is incomplete: it needs one node, or two for a pair.")
    rule = query.get("rule") or None
    position = read_number(query, "position")
    return DecisionAddress(kind, keys, rule, position, query.getlist("hint"), bool(query.get("sample")))


def read_number(query: MultiDict[str, str], name: str) -> int | None:
    text = query.get(name)
    try:
        return int(text) if text else None
    except ValueError as error:
        raise DataError(f"The link's {name} {text!r} is no number.") from error


def read_kind(query: MultiDict[str, str]) -> DecisionKind:
    kinds: tuple[DecisionKind, ...] = get_args(DecisionKind)
    for kind in kinds:
        if kind == (query.get("kind") or "reference"):
            return kind
    raise DataError(f"The link's kind must be one of {', '.join(kinds)}.")
