"""Matches the rows of a truth file with choices, for `train` and `evaluate`."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.config import Config
from reldc_neo4j.files.tables import Table
from reldc_neo4j.references.truth import ChoiceName, match_truth
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.nodes import describe_nodes, file_key, find_nodes, unknown_keys

# The element ids of a choice node, if it is stored, and of its context; its position; its rule.
ChoiceIds = tuple[str | None, str | None, int, str | None]


class MatchedTruth(NamedTuple):
    choices: Ints  # for each reference in the file: its index among the given choices, or MISSING
    targets: list[str]  # the key of its true target; empty for nobody
    keys: dict[str, str]  # by element id, of the given options among others


def match_truth_file(
    database: Database, config: Config, truth: Table, choices: Sequence[ChoiceIds], options: Iterable[str]
) -> MatchedTruth:
    """Refuses a target that no node of the graph has."""
    key = file_key(database, config)
    naming = (choice if "choice" in truth.layout else context for choice, context, _, _ in choices)
    described = describe_nodes(database, config, [*filter(None, naming), *options])
    keys = {node: name.key for node, name in described.items()}
    names = [
        ChoiceName(keys.get(choice or ""), keys.get(context or ""), position, rule)
        for choice, context, position, rule in choices
    ]
    rows, targets = match_truth(truth, names)
    unknown = unknown_keys(database, key, set(targets) - set(keys.values()) - {""})
    holders = find_nodes(database, config, unknown) if unknown else {}
    holder_names = describe_nodes(database, config, holders.values())
    # A key that was merged away names the node that holds its record.
    targets = [holder_names[holders[target]].key if target in holders else target for target in targets]
    for row in truth.rows:
        if row["target"] in unknown and row["target"] not in holders:
            raise truth.fault(
                row, f"no node has {key} = {row['target']!r}. Leave the target empty for nobody."
            )
    return MatchedTruth(rows, targets, keys)
