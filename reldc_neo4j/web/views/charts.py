"""The charts of the overview."""

from collections.abc import Iterator, Mapping, Sequence
from math import ceil, log10, sqrt
from typing import NamedTuple

from reldc_neo4j.web.drawing.markup import Markup, tag, tone

_WIDTH = 480
_HEIGHT = 196
_LEFT = 68
_RIGHT = 462
_TOP = 8
_BOTTOM = 152
_LOWEST_BAR = 2.0


class Axis(NamedTuple):
    title: str
    ticks: Mapping[float, str]  # by their place along it, from 0 to 1


def histogram(counts: Mapping[str, Sequence[int]], measured: str, counted: str) -> Markup:
    """Stacked by status. The scale is of square roots, so that the few doubtful show beside the many sure."""
    totals = [sum(column) for column in zip(*counts.values(), strict=True)]
    top = _round_up(max(totals))
    width = (_RIGHT - _LEFT) / len(totals)
    bars = []
    for place in range(len(totals)):
        span = f"{place / len(totals):.2f} to {(place + 1) / len(totals):.2f}"
        stacked = 0
        for status, column in counts.items():
            if not column[place]:
                continue
            foot = _y(sqrt(stacked / top))
            stacked += column[place]
            height = max(foot - _y(sqrt(stacked / top)), _LOWEST_BAR)
            title = tag("title", f"{column[place]:,} {status}, {span}")
            x = _LEFT + place * width + 1.5
            bars.append(
                tag(f"rect.{tone(status)}", title, x=x, y=foot - height, width=width - 3, height=height, rx=2)
            )
    levels = {sqrt(count / top): f"{count:,}" for count in (0, top // 20, top // 4, top)}
    quarters = {tick / 4: f"{tick / 4:g}" for tick in range(5)}
    return _chart(bars, Axis(measured, quarters), Axis(counted, levels))


def change_curve(changes: Sequence[float]) -> Markup:
    top = _round_up(max(changes) * 1000) / 1000
    count = len(changes)
    places = [(number + 0.5) / count for number in range(count)]
    points = [(_x(place), _y(change / top)) for place, change in zip(places, changes, strict=True)]
    marks = [tag("polyline", points=" ".join(f"{x:.1f},{y:.1f}" for x, y in points))]
    marks += (
        tag("circle", tag("title", f"{change:.3g}"), cx=x, cy=y, r=3.5)
        for (x, y), change in zip(points, changes, strict=True)
        if count <= 50
    )
    ticks = {places[number]: str(number + 1) for number in range(0, count, ceil(count / 10))}
    levels = {share: f"{top * share:g}" for share in (0, 0.5, 1)}
    return _chart(marks, Axis("Round", ticks), Axis("Largest change", levels))


def shares(counts: Mapping[str, int]) -> Markup:
    total = sum(counts.values())
    parts = []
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


def _chart(marks: list[Markup], across: Axis, upward: Axis) -> Markup:
    return tag(
        "svg.chart",
        _upward_axis(upward),
        marks,
        _axis_across(across),
        viewBox=f"0 0 {_WIDTH} {_HEIGHT}",
        role="img",
        aria_label=f"{upward.title}, against: {across.title}",
    )


def _upward_axis(axis: Axis) -> Iterator[Markup]:
    for share, text in axis.ticks.items():
        yield tag("line", x1=_LEFT, x2=_RIGHT, y1=_y(share), y2=_y(share))
        yield tag("text", text, x=_LEFT - 6, y=_y(share) + 4, text_anchor="end")
    yield tag("line.axis", x1=_LEFT, x2=_LEFT, y1=_TOP, y2=_BOTTOM)
    yield tag("text.axis-title", axis.title, transform=f"translate(11 {_y(0.5):g}) rotate(-90)")


def _axis_across(axis: Axis) -> Iterator[Markup]:
    yield tag("line.axis", x1=_LEFT, x2=_RIGHT, y1=_BOTTOM, y2=_BOTTOM)
    for share, text in axis.ticks.items():
        yield tag("line.axis", x1=_x(share), x2=_x(share), y1=_BOTTOM, y2=_BOTTOM + 4)
        yield tag("text", text, x=_x(share), y=_BOTTOM + 17, text_anchor="middle")
    yield tag("text.axis-title", axis.title, x=_x(0.5), y=_HEIGHT - 7)


def _x(share: float) -> float:
    return _LEFT + (_RIGHT - _LEFT) * share


def _y(share: float) -> float:
    return _BOTTOM - (_BOTTOM - _TOP) * share


def _round_up(value: float) -> int:
    unit = int(10 ** int(log10(max(value, 1))))
    return max(ceil(value / unit), 1) * unit
