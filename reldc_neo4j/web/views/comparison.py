"""Candidates side by side, with the words in which they differ marked."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from reldc_neo4j.applying.values import as_list
from reldc_neo4j.files.export import plain_text
from reldc_neo4j.web.drawing.markup import Content, Markup, caption, gauge, hue, joined, shortened, tag, token
from reldc_neo4j.workflows.review.cards import Card, Neighbours

_LONGEST = 240
_LONGEST_LINE = 160
_MOST_COLUMNS = 3
Control = Callable[[int, Card], Content]


def comparison(cards: Sequence[Card], control: Control | None = None, numbered: bool = True) -> Markup:
    """`control` gives what stands by each candidate's name.

    Many candidates get a row each, so that none is hidden.
    """
    upright = len(cards) <= _MOST_COLUMNS
    scope = "col" if upright else "row"
    heads = [_head(place, card, control, scope, numbered) for place, card in enumerate(cards)]
    lines = [[tag("td.fact"), *heads]]
    for name, cells in _facts(cards, with_names=upright):
        label = tag("th.fact", name, scope="row" if upright else "col")
        lines.append([label, *(tag("td", tag("div.cell", cell or tag("span.hint", "—"))) for cell in cells)])
    top, *rows = (tag("tr", line) for line in (lines if upright else zip(*lines, strict=True)))
    selector = f"table.comparison.{'upright' if upright else 'listed'}"
    return tag("div.scroll", tag(selector, tag("thead", top), tag("tbody", rows)))


def as_text(value: Any) -> str:
    return shortened("; ".join(map(plain_text, as_list(value))), _LONGEST)


def facts_line(card: Card) -> str:
    """Its properties in one short line, without the one that names it."""
    facts = (
        f"{name}: {as_text(value)}"
        for name, value in sorted(card.properties.items())
        if value != card.node.name
    )
    return shortened(" · ".join(facts), _LONGEST_LINE)


def chips(neighbours: Neighbours | None) -> Markup | None:
    if neighbours is None:
        return None
    names = (
        tag("li.shared" if place < neighbours.shared else "li", caption(node), title=str(node))
        for place, node in enumerate(neighbours.shown)
    )
    more = f"+{neighbours.more:,}{'' if neighbours.complete else ' or more'}"
    return tag("ul.chips", names, tag("li.more", more) if neighbours.more else None)


def property_order(cards: Sequence[Card]) -> list[str]:
    naming = {name for card in cards for name, value in card.properties.items() if value == card.node.name}
    return sorted(
        {name for card in cards for name in card.properties}, key=lambda name: (name not in naming, name)
    )


def marked_against(text: str, others: Iterable[str]) -> Markup:
    """A word is marked if there are other values, and none of them has it."""
    known = {word.casefold() for other in others for word in re.findall(r"\w+", other)}
    return joined(
        tag("mark", part) if place % 2 and known and part.casefold() not in known else part
        for place, part in enumerate(re.split(r"(\w+)", text))
    )


def _head(place: int, card: Card, control: Control | None, scope: str, numbered: bool) -> Markup:
    name = tag("strong", shortened(caption(card.node), 90))
    key = tag("p.hint", shortened(" ".join(filter(None, (card.node.label, card.node.key))), 60))
    weight = None if card.weight is None else gauge(card.weight, f"{card.weight:.2f}")
    weight_row = tag("div.weight-row", weight, control(place, card) if control else None)
    who = tag("div.who", token(place) if numbered else None, tag("div", name, key))
    return tag(f"th.{hue(place)}" if numbered else "th", tag("div.candidate", who, weight_row), scope=scope)


def _facts(cards: Sequence[Card], with_names: bool) -> Iterator[tuple[Content, list[Markup | None]]]:
    """The properties, of which those that name the nodes come first, and then the neighbours by type."""
    for name in property_order(cards):
        if with_names or any(card.properties.get(name) != card.node.name for card in cards):
            yield name, _marked([as_text(card.properties.get(name)) for card in cards])
    for link_type in sorted({link_type for card in cards for link_type in card.neighbours}):
        yield tag("span.step", link_type), [chips(card.neighbours.get(link_type)) for card in cards]


def _marked(texts: Sequence[str]) -> list[Markup | None]:
    """A word is marked unless most of the values have it."""
    counts = Counter(word for text in texts for word in set(re.findall(r"\w+", text)))
    half = sum(map(bool, texts)) / 2

    def parts(text: str) -> Iterator[Content]:
        for place, part in enumerate(re.split(r"(\w+)", text)):
            yield tag("mark", part) if place % 2 and counts[part] <= half else part

    return [joined(parts(text)) if text else None for text in texts]
