"""Two sides of a doubt next to each other. Members with equal values are folded into one line."""

from collections import Counter
from collections.abc import Iterator, Sequence

from reldc_neo4j.web.drawing.markup import Content, Markup, counted, hue, shortened, tag, token
from reldc_neo4j.web.views.comparison import Control, as_text, chips, marked_against, property_order
from reldc_neo4j.workflows.review.cards import Card
from reldc_neo4j.workflows.review.cases import Case

_LINES = 13  # in all, which fit a laptop's screen
_MOST_VALUES = 3  # of one property
_MOST_TYPES = 5


def sides_table(case: Case, control: Control | None) -> Markup:
    """`control` gives what stands in the head of each side, from the card of its first node."""
    heads = (
        tag(
            f"th.{hue(place)}",
            tag(
                "div.side",
                token(place),
                counted(size, "node"),
                tag("span.hint", _keys(cards) if len(cards) == size else f"by {len(cards)} of them"),
                control(place, cards[0]) if control else None,
            ),
            scope="col",
        )
        for place, (cards, size) in enumerate(zip(case.sides, case.side_sizes, strict=True))
    )
    rows = (
        tag("tr", tag("th.fact", name, scope="row"), (tag("td", cell) for cell in cells))
        for name, cells in _facts(case)
    )
    return tag(
        "table.comparison.upright.sides", tag("thead", tag("tr", tag("td.fact"), heads)), tag("tbody", rows)
    )


def _keys(cards: Sequence[Card]) -> str:
    return shortened(", ".join(card.node.key for card in cards), 26)


def _facts(case: Case) -> Iterator[tuple[Content, list[Content]]]:
    cards = [card for side in case.sides for card in side]
    names = property_order(cards)
    link_types = _telling_types(case)
    texts = [[as_text(value) for card in side for value in card.properties.values()] for side in case.sides]
    spare = _LINES - len(names) - len(link_types)
    for name in names:
        these, those = (
            Counter(filter(None, (as_text(card.properties.get(name)) for card in side)))
            for side in case.sides
        )
        # The first properties get the lines that are to spare.
        most = max(min(max(len(these), len(those)), spare + 1, _MOST_VALUES), 1)
        spare -= most - 1
        yield name, [_values(these, texts[1], most), _values(those, texts[0], most)]
    for link_type in link_types:
        near = (
            [card.neighbours[link_type] for card in side if link_type in card.neighbours]
            for side in case.sides
        )
        cells = [
            chips(max(of_side, key=lambda neighbours: neighbours.shared, default=None)) or _nothing()
            for of_side in near
        ]
        yield tag("span.step", link_type), list(cells)


def _telling_types(case: Case) -> list[str]:
    """Those that both sides have come first, and then the commonest."""
    here, there = (
        Counter(link_type for card in side for link_type in card.neighbours) for side in case.sides
    )
    order = sorted(
        here + there,
        key=lambda link_type: (
            not here[link_type] * there[link_type],
            -here[link_type] - there[link_type],
            link_type,
        ),
    )
    return order[:_MOST_TYPES]


def _values(counts: Counter[str], others: Sequence[str], most: int) -> Content:
    """The first is that of the side's representative."""
    order = [
        *list(counts)[:1],
        *sorted(list(counts)[1:], key=lambda text: (text not in others, -counts[text])),
    ]
    lines: list[list[Content]] = [
        [marked_against(text, others), tag("span.hint", f" ×{counts[text]}") if counts[text] > 1 else None]
        for text in order[:most]
    ]
    if rest := order[most:]:
        lines[-1].append(tag("span.hint", f" +{len(rest)} more", title="\n".join(rest)))
    return tag("ul.values", (tag("li", line) for line in lines)) if lines else _nothing()


def _nothing() -> Markup:
    return tag("span.hint", "—")
