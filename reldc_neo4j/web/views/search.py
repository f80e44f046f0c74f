"""The results of a search: in the whole review, and among the targets of one reference."""

from collections.abc import Iterator, Mapping, Sequence

from reldc_neo4j.store.graph.nodes import NodeName, qualified_key
from reldc_neo4j.web.drawing.markup import Markup, caption, counted, joined, panel, tag
from reldc_neo4j.web.links import entity_link, url
from reldc_neo4j.web.views.comparison import chips, facts_line
from reldc_neo4j.web.views.layout import message_view
from reldc_neo4j.web.views.lists import entry_list
from reldc_neo4j.web.views.verdicts import verdict_list
from reldc_neo4j.workflows.review.cards import Card
from reldc_neo4j.workflows.review.finding import Findings

_VERDICT_GROUPS = 20


def search_view(text: str, findings: Findings, most: int, is_entity_id: bool) -> Markup:
    """It lists at `most` so many decisions, and as many records."""
    panels = list(_panels(findings, most))
    if is_entity_id:
        panels.insert(
            0, tag("p.note", tag("a.text", f"Open the entity {text}", href=url("/entity", id=text)))
        )
    if not panels:
        return message_view(
            f"Nothing for “{text}”" if text else "Search",
            "Search looks in the text of references, in the names, keys and compared values of nodes, and in"
            " verdicts. It also takes the id of an entity.",
        )
    return tag("main.sheet", tag("header.opening", tag("h1", f"“{text}”")), panels)


def targets_view(text: str, cards: Sequence[Card], most: int) -> Markup:
    if not cards:
        return tag("p.hint", f"No target has “{text}” in its name or key.")
    more = (
        tag("p.hint", f"These are the first {most}. Type more to narrow them.") if len(cards) > most else None
    )
    return joined([tag("ol.targets", (tag("li", _target(card)) for card in cards[:most])), more])


def _panels(findings: Findings, most: int) -> Iterator[Markup]:
    if decisions := findings.decisions:
        listed = tag("div.found", entry_list(decisions[:most]))
        yield panel("Decisions", _how_many(len(decisions), most, "decision"), listed)
    if groups := findings.verdicts:
        listed = verdict_list(groups[:_VERDICT_GROUPS])
        yield panel("Verdicts", _how_many(len(groups), _VERDICT_GROUPS, "answer"), listed)
    if records := findings.records:
        yield panel("Records", _how_many(len(records), most, "record"), _record_list(records, most))


def _how_many(count: int, most: int, noun: str) -> str:
    return f"The first {most}. Type more to narrow them." if count > most else counted(count, noun)


def _record_list(records: Mapping[str, NodeName], most: int) -> Markup:
    lines = (
        tag(
            "a",
            tag("strong", caption(name)),
            tag("span.hint", qualified_key(node, name)),
            href=entity_link(node, name),
        )
        for node, name in list(records.items())[:most]
    )
    return tag("ol.entries.records", (tag("li", line) for line in lines))


def _target(card: Card) -> Markup:
    node = card.node
    return tag(
        "button",
        tag("strong", caption(node)),
        tag("span.hint", node.key),
        tag("span.hint.facts", facts_line(card)),
        [chips(neighbours) for neighbours in card.neighbours.values()],
        type="button",
        data_action="name",
        data_node=qualified_key(card.id, node),
    )
