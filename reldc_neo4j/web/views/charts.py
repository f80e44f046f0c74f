"""The charts of the overview."""

from collections.abc import Iterator, Mapping, Sequence
from math import ceil, log10

from reldc_neo4j.web.drawing.markup import Markup, tag, tone

_WIDTH, _HEIGHT = 480, 176
_LEFT, _RIGHT, _TOP, _BOTTOM = 46, 470, 8, 152


def histogram(counts: Mapping[str, Sequence[int]]) -> Markup:
    """Stacked by status. The scale is of square roots, so that the few doubtful show beside the many sure."""
    totals = [sum(column) for column in zip(*counts.values(), strict=True)]
    top, width = _round_up(max(totals)), (_RIGHT - _LEFT) / len(totals)
    bars = []
    for place, total in enumerate(totals):
        y, height = float(_BOTTOM), max((_BOTTOM - _TOP) * (total / top) ** 0.5, 2)
        span = f"{place / len(totals):.2f} to {(place + 1) / len(totals):.2f}"
        for status, column in counts.items():
            if column[place]:
                part = height * column[place] / total
                y -= part
                words = f"{column[place]:,} {status}, {span}"
                x = _LEFT + place * width + 1.5
                bars.append(
                    tag(
                        f"rect.{tone(status)}",
                        tag("title", words),
                        x=x,
                        y=y,
                        width=width - 3,
                        height=part,
                        rx=2,
                    )
                )
    levels = {(count / top) ** 0.5: f"{count:,}" for count in (0, top // 20, top // 4, top)}
    return _chart(bars, levels, {tick / 4: f"{tick / 4:g}" for tick in range(5)}, "Distribution of weights")


def change_curve(changes: Sequence[float]) -> Markup:
    top, count = _round_up(max(changes) * 1000) / 1000, len(changes)
    places = [(number + 0.5) / count for number in range(count)]
    points = [(_x(place), _y(change / top)) for place, change in zip(places, changes, strict=True)]
    marks = [tag("polyline", points=" ".join(f"{x:.1f},{y:.1f}" for x, y in points))]
    marks += (
        tag("circle", tag("title", f"{change:.3g}"), cx=x, cy=y, r=3.5)
        for (x, y), change in zip(points, changes, strict=True)
        if count <= 50
    )
    ticks = {places[number]: str(number + 1) for number in range(0, count, ceil(count / 10))}
    return _chart(marks, {share: f"{top * share:g}" for share in (0, 0.5, 1)}, ticks, "Convergence")


def shares(counts: Mapping[str, int]) -> Markup:
    total, parts = sum(counts.values()), []
    left = 0.0
    for status, count in counts.items():
        if count:
            parts.append(
                tag(
                    f"rect.{tone(status)}",
                    x=f"{left:.2f}%",
                    width=f"{100 * count / total:.2f}%",
                    height="100%",
                )
            )
            left += 100 * count / total
    return tag("svg.shares", parts, aria_hidden="true")


def legend(statuses: Sequence[str]) -> Markup:
    return tag("ul.legend", (tag(f"li.dotted.{tone(status)}", status) for status in statuses))


def _chart(marks: list[Markup], levels: Mapping[float, str], ticks: Mapping[float, str], name: str) -> Markup:
    return tag(
        "svg.chart",
        _axes(levels, ticks),
        marks,
        viewBox=f"0 0 {_WIDTH} {_HEIGHT}",
        role="img",
        aria_label=name,
    )


def _axes(levels: Mapping[float, str], ticks: Mapping[float, str]) -> Iterator[Markup]:
    for share, text in levels.items():
        yield tag("line", x1=_LEFT, x2=_RIGHT, y1=_y(share), y2=_y(share))
        yield tag("text", text, x=_LEFT - 6, y=_y(share) + 4, text_anchor="end")
    for share, text in ticks.items():
        yield tag("text", text, x=_x(share), y=_BOTTOM + 18, text_anchor="middle")


def _x(share: float) -> float:
    return _LEFT + (_RIGHT - _LEFT) * share


def _y(share: float) -> float:
    return _BOTTOM - (_BOTTOM - _TOP) * share


def _round_up(value: float) -> int:
    unit = int(10 ** int(log10(max(value, 1))))
    return max(ceil(value / unit), 1) * unit
