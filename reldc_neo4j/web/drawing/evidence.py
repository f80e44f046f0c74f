"""Draws an explanation: its paths, and what each piece of evidence added."""

from collections.abc import Callable, Mapping, Sequence

from reldc_neo4j.web.drawing.markup import (
    Content,
    Markup,
    caption,
    gauge,
    hue,
    joined,
    panel,
    strength_text,
    tag,
    token,
)
from reldc_neo4j.web.drawing.paths import draw_paths
from reldc_neo4j.web.drawing.view import CandidateView, ExplanationView

CANDIDATES_DRAWN = 3
_PIECES = 7
_SIGNED_UNIT = "A bar to the right speaks for, and one to the left against. In log-odds."


def draw_evidence(view: ExplanationView, first_number: int = 1) -> Markup:
    """`first_number` is the number that the first candidate has on the page around."""
    candidates = view.candidates[:CANDIDATES_DRAWN]
    parts: list[Content] = [(tag("p.note", note) for note in view.notes)]
    if any(candidate.routes for candidate in candidates):
        drawing = tag("div.scroll", draw_paths(view.start, candidates, first_number))
        parts.append(panel("Connecting paths", _legend(candidates), drawing))
    elif candidates and view.searched:
        parts.append(tag("p.note", "No path in the graph connects them."))
    if pieces := _largest([candidate.evidence for candidate in candidates]):
        scale = max(abs(value) for values in pieces.values() for value in values) or 1.0
        signed = view.log_odds
        table = _table(
            candidates,
            first_number,
            pieces,
            lambda value: gauge(value / scale, _signed(value) if signed else strength_text(value), signed),
        )
        unit = _SIGNED_UNIT if signed else "The longer the bar, the stronger the connection."
        parts.append(tag("div.added", panel("What each piece of evidence added", unit, table)))
    if alike := _by_size([candidate.similarities for candidate in candidates]):
        table = _table(candidates, first_number, alike, lambda value: gauge(value, f"{value:.2f}"))
        parts.append(panel("Similarity", "Of the values alone, from 0 to 1.", table))
    return joined(parts)


def _legend(candidates: Sequence[CandidateView]) -> str:
    routes = [route for candidate in candidates for route in candidate.routes]
    weighed = any(route.strength is not None for route in routes)
    words = (
        "The strongest, each with the chance of following it." if weighed else "What the two have in common."
    )
    dashed = any(hop.weight is not None for route in routes for hop in route.hops)
    return words + (" A dashed link is itself in doubt." if dashed else "")


def _by_size(columns: Sequence[Mapping[str, float]]) -> dict[str, list[float]]:
    rows = {name: [column.get(name, 0.0) for column in columns] for amounts in columns for name in amounts}
    names = sorted(rows, key=lambda name: (-max(map(abs, rows[name])), name))
    return {name: rows[name] for name in names}


def _largest(columns: Sequence[Mapping[str, float]]) -> dict[str, list[float]]:
    """For amounts that add up: the smaller ones become one row."""
    names = list(rows := _by_size(columns))
    if len(names) <= _PIECES + 1:
        return rows
    rest = [sum(values) for values in zip(*(rows[name] for name in names[_PIECES:]), strict=True)]
    return {name: rows[name] for name in names[:_PIECES]} | {"all the rest": rest}


def _table(
    candidates: Sequence[CandidateView],
    first_number: int,
    rows: Mapping[str, Sequence[float]],
    cell: Callable[[float], Markup],
) -> Markup:
    first = first_number - 1
    heads = (
        tag("th", token(place), caption(candidate.node), scope="col")
        for place, candidate in enumerate(candidates, first)
    )
    head = tag("thead", tag("tr", tag("td"), heads)) if len(candidates) > 1 else None
    body = (
        tag(
            "tr",
            tag("th", name, scope="row"),
            (tag(f"td.{hue(place)}", cell(value)) for place, value in enumerate(values, first)),
        )
        for name, values in rows.items()
    )
    return tag("div.scroll", tag("table.pieces", head, tag("tbody", body)))


def _signed(value: float) -> str:
    return f"{value:+.2f}".replace("-", "−") if round(value, 2) else "0.00"
