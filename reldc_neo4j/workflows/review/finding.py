"""Searches by text: for decisions, verdicts and records, and for the target of a reference."""

from dataclasses import dataclass

from reldc_neo4j.config import Config, DuplicateRule, ReferenceRule
from reldc_neo4j.errors import DataError
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.nodes import NodeName
from reldc_neo4j.store.results import review as store
from reldc_neo4j.workflows.review.cards import Card, read_cards
from reldc_neo4j.workflows.review.entries import Entry, entries, names_of
from reldc_neo4j.workflows.review.log import VerdictGroup, find_groups


@dataclass(frozen=True)
class Findings:
    decisions: list[Entry]  # the doubtful ones first
    verdicts: list[VerdictGroup]
    records: dict[str, NodeName]  # the nodes that a rule for duplicates covers, by element id


def search(database: Database, config: Config, text: str, limit: int) -> Findings:
    """`limit` holds for the decisions and for the records."""
    if not text:
        return Findings([], [], {})
    key = config.graph.key_property
    properties = _searched_properties(config)
    handles = store.find_by_text(database, text, key, properties, limit)
    labels = config.duplicate_labels
    records = store.find_nodes_by_words(database, labels, text, key, properties, limit) if labels else []
    return Findings(
        entries(database, config, handles),
        find_groups(database, config, text, set(records)),
        names_of(database, config, records),
    )


def search_targets(database: Database, config: Config, entry: Entry, text: str, limit: int) -> list[Card]:
    """Among all nodes that the entry's reference may mean, whether they are its options or not."""
    decision = entry.decision
    rule = config.references.get(decision.rule or "") if decision.generated else None
    if rule is None:
        raise DataError(
            "This choice takes only one of its options, since no rule of the configuration made it."
        )
    context = decision.nodes[0]
    properties = _searched_properties(config)
    nodes = store.find_nodes_by_words(
        database, [rule.target], text, config.graph.key_property, properties, limit
    )
    targets = [node for node in nodes if node != context]
    cards = read_cards(database, config, [[context], targets], decision.handle.id, weights={})
    return [cards[node] for node in targets if node in cards]


def _searched_properties(config: Config) -> list[str]:
    rules: list[ReferenceRule | DuplicateRule] = [*config.references.values(), *config.duplicates.values()]
    matched = {name for rule in rules for name, value_kind in rule.match.items() if value_kind != "embedding"}
    return sorted({"name", "title", *matched})
