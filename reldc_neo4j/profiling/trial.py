"""Tries a rule for duplicates on the sampled nodes, with the model that `dedupe` uses."""

from collections.abc import Sequence

import numpy as np

from reldc_neo4j.config import Config, DuplicateRule
from reldc_neo4j.duplicates.auto.solve import score_nodes
from reldc_neo4j.duplicates.problem import make_problem
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.graph.builder import GraphBuilder
from reldc_neo4j.profiling.label_index import LabelIndex, scaled_share

_MOST_NODES = 12_000
LIKELY, SURE = 1.0, 3.5  # log-odds


def duplicated_share(rule: DuplicateRule, indexes: Sequence[LabelIndex], least: float) -> float:
    """The share of the labels' nodes that probably have a duplicate, by their properties alone."""
    builder, table = GraphBuilder([]), NodeTable([], {name: [] for name in rule.judged_properties})
    for index in indexes:
        count = min(len(index.names), _MOST_NODES // len(indexes))
        ids = [f"{index.label} {row}" for row in range(count)]
        builder.add_nodes([index.label], ids)
        table.element_ids.extend(ids)
        for name, column in table.columns.items():
            column += index.detail.columns.get(name, [None] * count)[:count]
    config = Config(duplicates={"trial": rule.model_copy(update={"distinct_within": []})})
    [scored] = score_nodes(make_problem(builder.build(), config, {"trial": table}))
    found = len(np.unique(scored.pairs[scored.log_odds > least]))
    return scaled_share(found, len(table), len(table), sum(index.profile.count for index in indexes))
