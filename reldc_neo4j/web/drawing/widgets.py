"""The small parts that every view uses. Bars are SVG, since the page's policy forbids style attributes."""

from reldc_neo4j.web.drawing.markup import Content, Markup, tag
from reldc_neo4j.web.drawing.view import Named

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
