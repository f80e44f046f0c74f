"""Which relationship a reference stands for."""

from collections import Counter
from typing import NamedTuple

from reldc_neo4j.matching.normalize import identifier_words
from reldc_neo4j.profiling import hints
from reldc_neo4j.profiling.label_index import LabelIndex

_GAP = 0.3  # from this `gap`, a type of link seems to take the place of the text


class LinkType(NamedTuple):
    type: str
    outgoing: bool  # from the context


def choose_link_type(
    context: LabelIndex, name: str, target: str, saying: Counter[LinkType]
) -> tuple[LinkType, str]:
    """`saying` counts the relationships that repeat a text. Also returns the reason.

    With no sign that an existing type means the same, a new one is safer: `apply` would state falsehoods.
    """
    if saying:
        return saying.most_common(1)[0][0], "already links some of these texts"
    # By whether a node has the text: how many there are, and how many of them have each link type.
    nodes = Counter[bool]()
    link_types = {True: Counter[LinkType](), False: Counter[LinkType]()}
    for node in context.profile.nodes:
        if (links := context.detail.links.get(node.id)) is not None:
            holds = name in node.properties
            nodes[holds] += 1
            link_types[holds].update(
                {LinkType(link.type, link.outgoing) for link in links if target in link.labels}
            )
    existing = sorted(link_types[True] + link_types[False])

    def gap(link_type: LinkType) -> float:
        """How much more often the nodes without the text have this type of link."""
        without_text = link_types[False][link_type] / max(nodes[False], 1)
        with_text = link_types[True][link_type] / max(nodes[True], 1)
        return without_text - with_text

    for link_type in existing:
        if hints.share_a_stem(name, link_type.type):
            return link_type, "exists, and is named like the property"
    if existing and gap(best := max(existing, key=gap)) >= _GAP:
        return best, "the nodes without this text have it instead"
    others = ", ".join(sorted({link_type.type for link_type in existing}))
    advice = f"if it means the same as {others}, write that" if others else "rename it as you like"
    return LinkType(_new_type(name), True), f"a new type; {advice}"


def _new_type(name: str) -> str:
    words = [
        word for word in identifier_words(name) if not hints.hints_at(word, hints.NAME | hints.KEY | {"text"})
    ]
    type_name = "_".join(words).upper() or "REFERS_TO"
    return f"HAS_{type_name}" if type_name.startswith("RELDC_") else type_name
