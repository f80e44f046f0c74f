"""An explanation as one piece of HTML that brings its own styles."""

from collections.abc import Iterable
from pathlib import Path

from reldc_neo4j.web.drawing.evidence import draw_evidence
from reldc_neo4j.web.drawing.markup import (
    Markup,
    caption,
    counted,
    gauge,
    hue,
    joined,
    pill,
    tag,
    token,
)
from reldc_neo4j.web.drawing.view import ExplanationView

STYLES = [Path(__file__).with_name(name) for name in ("theme.css", "evidence.css")]
_LISTED = 5


def inline_styles(files: Iterable[Path]) -> Markup:
    return tag("style", (Markup(file.read_text(encoding="utf-8")) for file in files))


def notebook_html(views: Iterable[ExplanationView]) -> str:
    cards = (
        tag(
            "div.reldc.in-notebook",
            tag("header.headline", tag("h1", view.title), pill(view.status)),
            _weights(view),
            draw_evidence(view),
        )
        for view in views
    )
    return joined([inline_styles(STYLES), cards]).source


def _weights(view: ExplanationView) -> Markup | None:
    weighed = [
        (candidate.node, candidate.weight) for candidate in view.candidates if candidate.weight is not None
    ]
    rows = [
        tag(f"li.{hue(place)}", tag("span", token(place), caption(node)), gauge(weight, f"{weight:.2f}"))
        for place, (node, weight) in enumerate(weighed[:_LISTED])
    ]
    others = {
        counted(len(weighed) - _LISTED, "more option"): sum(weight for _, weight in weighed[_LISTED:]),
        "None of these": view.none_weight,
    }
    rows += (
        tag("li.neutral", tag("span", name), gauge(weight, f"{weight:.2f}"))
        for name, weight in others.items()
        if weight
    )
    return tag("ul.weights", rows) if rows else None
