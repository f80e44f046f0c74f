"""The connecting paths as a line map: one lane for each path, from the start to a candidate."""

from collections.abc import Iterator, Sequence
from textwrap import wrap

from reldc_neo4j.web.drawing.markup import Markup, caption, hue, shortened, strength_text, tag
from reldc_neo4j.web.drawing.view import CandidateView, Hop, Named, Route

_LANE = 54
_GAP = 14
# From left to right: the start's name, a bend, the lanes, the strength, a bend, the candidate's name.
_START = 124
_BEND = 44
_STRENGTH = 56
_END = 150
_LEAST_HOP = 96
_LEAST_LANES = 500
_LETTER = 6.6  # the width that a letter is allowed, since SVG cannot fit text by itself


def draw_paths(start: Named, candidates: Sequence[CandidateView], first_number: int = 1) -> Markup:
    routes = [route for candidate in candidates for route in candidate.routes]
    length = max(_LEAST_LANES, _LEAST_HOP * max((len(route.hops) for route in routes), default=0))
    strongest = max((route.strength or 0 for route in routes), default=0)
    heights = [_LANE * max(len(candidate.routes), 1) + _GAP for candidate in candidates]
    height = sum(heights)
    end_x = _START + 2 * _BEND + length + (_STRENGTH if strongest else 0)
    groups = []
    top = 0
    for place, (candidate, group_height) in enumerate(zip(candidates, heights, strict=True)):
        end_y = top + group_height / 2
        lanes = [
            _lane(route, height / 2, top + _GAP / 2 + _LANE * (row + 0.5), (end_x, end_y), length, strongest)
            for row, route in enumerate(candidate.routes)
        ]
        nothing = tag("text.nothing", "no path found", x=end_x - 22, y=end_y + 4)
        end = _end(candidate, place + first_number, end_x, end_y)
        groups.append(tag(f"g.{hue(place + first_number - 1)}", lanes or nothing, end))
        top += group_height
    return tag(
        "svg.paths",
        groups,
        tag("circle.start", tag("title", _full(start)), cx=_START, cy=height / 2, r=9),
        tag("g.left", _name_block(start, start.label or "", _START - 18, height / 2, _START - 22)),
        viewBox=f"0 0 {end_x + _END} {height}",
        width=end_x + _END,
        role="img",
        aria_label=f"Paths from {caption(start)}",
    )


def _lane(
    route: Route, start_y: float, y: float, end: tuple[float, float], length: int, strongest: float
) -> Markup:
    end_x, end_y = end
    left = _START + _BEND
    step = length / len(route.hops)
    thickness = 1.25 + 3.25 * ((route.strength or 0) / strongest) ** 0.5 if strongest else 2.0
    parts = []
    letters = int(step / _LETTER) - 1
    for place, hop in enumerate(route.hops):
        a = left + place * step
        b = left + (place + 1) * step
        line = f"M{_START} {start_y:g}{_bend(_START, start_y, y)}" if place == 0 else f"M{a:.1f} {y:g}"
        last = place == len(route.hops) - 1
        line += f"H{end_x - _BEND:g}{_bend(end_x - _BEND, y, end_y)}" if last else f"H{b:.1f}"
        style = "path.line" if hop.weight is None else "path.line.doubtful"
        parts += [tag(style, d=line, stroke_width=thickness), *_hop(hop, (a + b) / 2, y, letters)]
    for place, stop in enumerate(route.stops[1:-1], 1):
        x = left + place * step
        dot = tag("circle.stop", cx=x, cy=y, r=5)
        name = tag("text.name", shortened(caption(stop), letters), x=x, y=y + 21)
        parts.append(tag("g", tag("title", _full(stop)), dot, name))
    if route.strength is not None:
        x = left + length
        parts.append(tag("rect.plate", x=x, y=y - 10, width=_STRENGTH, height=20, rx=10))
        parts.append(tag("text.strength", strength_text(route.strength), x=x + _STRENGTH / 2, y=y + 4))
    return tag("g", parts)


def _bend(x: float, from_y: float, to_y: float) -> str:
    return f"C{x + _BEND * 0.6:g} {from_y:g} {x + _BEND * 0.3:g} {to_y:g} {x + _BEND:g} {to_y:g}"


def _hop(hop: Hop, x: float, y: float, letters: int) -> Iterator[Markup]:
    weight = "" if hop.weight is None else f" {hop.weight:.2f}"
    words = f"via {hop.type}" if hop.indirect else hop.type
    shown = shortened(words, letters - len(weight)) + weight
    yield tag("text.type", tag("title", words + weight), shown, x=x, y=y - 9)
    if hop.forward is not None:
        way = 1 if hop.forward else -1
        yield tag("path.arrow", d=f"M{x - 4 * way:.1f} {y - 5:g}l{9 * way} 5l{-9 * way} 5z")


def _end(candidate: CandidateView, number: int, x: float, y: float) -> Markup:
    node = candidate.node
    weight = candidate.weight
    return tag(
        "g",
        tag("title", _full(node)),
        tag("circle.end", cx=x, cy=y, r=11),
        tag("text.number", str(number), x=x, y=y + 4),
        _name_block(
            node, (node.label or "") if weight is None else f"weight {weight:.2f}", x + 19, y, _END - 20
        ),
    )


def _name_block(node: Named, below: str, x: float, y: float, width: int) -> Iterator[Markup]:
    letters = int(width / (_LETTER + 0.7))
    lines = wrap(caption(node), letters)
    lines[1:] = [shortened(" ".join(lines[1:]), letters)] if lines[1:] else []
    top = y + 4 - 7.5 * len(lines)
    for row, line in enumerate(lines):
        yield tag("text.terminus", line, x=x, y=top + 15 * row)
    yield tag("text.below", shortened(below, letters), x=x, y=top + 15 * len(lines))


def _full(node: Named) -> str:
    return f"{caption(node)} ({' '.join(filter(None, (node.label, node.key)))})"
