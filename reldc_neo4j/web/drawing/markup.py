"""Builds HTML and SVG so that a plain string can only ever be text."""

from collections.abc import Iterable
from dataclasses import dataclass
from html import escape
from typing import TypeAlias

from reldc_neo4j.web.drawing.view import Named

_VOID = frozenset({"input", "link", "meta"})


@dataclass(frozen=True)
class Markup:
    source: str


Content: TypeAlias = "Markup | str | Iterable[Content] | None"


def tag(selector: str, /, *children: Content, **attributes: str | float | None) -> Markup:
    """`tag("td.number", text, data_key="a")`. An attribute that is None or False is left out."""
    name, *classes = selector.split(".")
    given = {"class": " ".join(filter(None, classes)) or None} | attributes
    listed = "".join(
        f' {key.replace("_", "-")}="{_attribute(value)}"'
        for key, value in given.items()
        if value is not None and value is not False
    )
    return Markup(f"<{name}{listed}>" + ("" if name in _VOID else f"{joined(children).source}</{name}>"))


def joined(content: Content) -> Markup:
    if isinstance(content, Markup):
        return content
    if content is None or isinstance(content, str):
        return Markup(escape(content or "", quote=False))
    return Markup("".join(joined(part).source for part in content))


def _attribute(value: str | float) -> str:
    if value is True:
        return ""
    return f"{round(value, 2):g}" if isinstance(value, float) else escape(str(value))


# The small parts that every view uses. Bars are SVG, since the page's policy forbids style attributes.

_HUES = 5
_TONES = ("resolved", "uncertain", "unmatched")


def caption(node: Named) -> str:
    return node.name or node.key


def hue(place: int) -> str:
    """The class that gives a candidate the same colour in every table and drawing."""
    return f"hue-{place % _HUES}"


def tone(status: str | None) -> str:
    return status if status in _TONES else "neutral"


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1].rstrip() + "…"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def strength_text(strength: float) -> str:
    return f"{strength:.2g}" if 0 < strength < 0.1 else f"{strength:.2f}"


def pill(status: str) -> Markup:
    return tag(f"span.pill.{tone(status)}", status)


def token(place: int) -> Markup:
    return tag(f"span.token.{hue(place)}", str(place + 1))


def bar(share: float, signed: bool = False) -> Markup:
    """A signed bar grows from its middle, for a share between -1 and 1."""
    width = min(abs(share), 1.0) * (50 if signed else 100)
    left = (50 - width if share < 0 else 50) if signed else 0
    return tag(
        "svg.bar",
        tag("rect.track", width="100%", height="100%", rx=3),
        tag(
            "rect.against" if share < 0 else "rect.for",
            x=f"{left:.1f}%",
            width=f"{width:.1f}%",
            height="100%",
            rx=3,
        ),
        tag("rect.zero", x="50%", y=-3, width=1, height=12) if signed else None,
        aria_hidden="true",
    )


def gauge(share: float, text: str, signed: bool = False) -> Markup:
    return tag("span.gauge", bar(share, signed), tag("span.figure", text))


def panel(title: str, hint: str, *body: Content) -> Markup:
    return tag("section.panel", tag("header", tag("h2", title), tag("p.hint", hint)), body)
