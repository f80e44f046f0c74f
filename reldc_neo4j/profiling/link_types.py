"""Which relationship a reference stands for."""

from collections import Counter
from typing import NamedTuple

from reldc_neo4j.profiling import hints
from reldc_neo4j.profiling.survey import Survey

_GAP = 0.3


class Way(NamedTuple):
    type: str
    outgoing: bool  # from the context


def choose_way(context: Survey, name: str, target: str, saying: Counter[Way]) -> tuple[Way, str]:
    """`saying` counts the relationships that repeat a text. Also returns the reason.

    With no sign that an existing type means the same, a new one is safer: `apply` would state falsehoods.
    """
    if saying:
        return saying.most_common(1)[0][0], "already links some of these texts"
    # By whether a node has the text: how many there are, and how many of them have each way.
    nodes, ways = Counter[bool](), {True: Counter[Way](), False: Counter[Way]()}
    for node in context.profile.nodes:
        if (links := context.detail.links.get(node.id)) is not None:
            holds = name in node.properties
            nodes[holds] += 1
            ways[holds].update({Way(link.type, link.outgoing) for link in links if target in link.labels})
    existing = sorted(ways[True] + ways[False])

    def gap(way: Way) -> float:
        return ways[False][way] / max(nodes[False], 1) - ways[True][way] / max(nodes[True], 1)

    for way in existing:
        if hints.share_a_stem(name, way.type):
            return way, "exists, and is named like the property"
    if existing and gap(best := max(existing, key=gap)) >= _GAP:
        return best, "the nodes without this text have it instead"
    others = ", ".join(sorted({way.type for way in existing}))
    advice = f"if it means the same as {others}, write that" if others else "rename it as you like"
    return Way(_new_type(name), True), f"a new type; {advice}"


def _new_type(name: str) -> str:
    words = [
        word for word in hints.name_words(name) if not hints.hints_at(word, hints.NAME | hints.KEY | {"text"})
    ]
    kind = "_".join(words).upper() or "REFERS_TO"
    return f"HAS_{kind}" if kind.startswith("RELDC_") else kind
