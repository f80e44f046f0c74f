"""Tries a rule for duplicates on the sampled nodes, with the model that `dedupe` uses."""

import random
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Ints, number_keys
from reldc_neo4j.config import Config, DuplicateRule
from reldc_neo4j.duplicates.auto.solve import score_nodes
from reldc_neo4j.duplicates.problem import make_problem
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.graph.builder import GraphBuilder
from reldc_neo4j.matching.normalize import texts_of
from reldc_neo4j.profiling.label_index import LabelIndex, scaled_share

_MOST_NODES = 12_000
# The log-odds from which a pair counts as a duplicate.
LIKELY = 1.0
SURE = 3.5
# Duplicates lie across sources if chance would put this many within one, and at most this share of those do.
_FEWEST_BY_CHANCE = 30
_OF_CHANCE = 0.2
_EXAMPLES = 3
_SHOWN_PROPERTIES = 3
_LONGEST_SHOWN = 60  # characters


class Trial(NamedTuple):
    share: float  # of the nodes, those that probably have a duplicate
    pairs: int  # about how many there are in the whole label
    examples: list[tuple[str, str]]  # from the surest to the least sure
    is_across_sources: bool  # sure duplicates lie within one source far more seldom than chance would have it


def try_rule(
    rule: DuplicateRule,
    indexes: Sequence[LabelIndex],
    least: float,
    *,
    source: str | None = None,
    shuffled: bool = False,
) -> Trial:
    """By the properties alone. `shuffled` nodes are all different things, so they show what chance finds."""
    builder = GraphBuilder([])
    table = NodeTable([], {name: [] for name in filter(None, [*rule.judged_properties, source])})
    for index in indexes:
        count = min(len(index.names), _MOST_NODES // len(indexes))
        ids = [f"{index.label} {row}" for row in range(count)]
        builder.add_nodes([index.label], ids)
        table.element_ids.extend(ids)
        for name, column in table.columns.items():
            values = index.detail.columns.get(name, [None] * count)[:count]
            column += _shuffled(values, name) if shuffled else values
    config = Config(duplicates={"trial": rule.model_copy(update={"distinct_within": []})})
    problem = make_problem(builder.build(), config, {"trial": table})
    [scored] = score_nodes(problem)

    order = np.argsort(-scored.log_odds, kind="stable")
    pairs = scored.pairs[order[scored.log_odds[order] > least]]
    total = sum(index.profile.count for index in indexes)
    share = scaled_share(len(np.unique(pairs)), len(table), len(table), total)
    columns = [problem.rules[0].columns[name] for name in rule.match][:_SHOWN_PROPERTIES]
    places = np.unique(np.linspace(0, len(pairs) - 1, _EXAMPLES * bool(len(pairs))).astype(np.int64))
    examples = [(_shown(columns, a), _shown(columns, b)) for a, b in pairs[places].tolist()]
    is_across = False
    if source:
        rows = np.argsort(problem.graph.numbers(table.element_ids))
        sources = number_keys(map(repr, table.columns[source]))[rows]
        is_across = _lie_across(sources, scored.pairs[scored.log_odds > SURE])
    return Trial(share, round(len(pairs) * (total / max(len(table), 1)) ** 2), examples, is_across)


def _lie_across(sources: Ints, pairs: Ints) -> bool:
    by_chance = len(pairs) * np.sum((np.bincount(sources) / len(sources)) ** 2)
    within = np.count_nonzero(np.equal(*sources[pairs].T))
    return bool(by_chance >= _FEWEST_BY_CHANCE and within <= _OF_CHANCE * by_chance)


def _shuffled(values: list[Any], seed: str) -> list[Any]:
    """Each text also takes the first word of another, so that namesakes arise only as chance makes them."""
    rng = random.Random(seed)
    texts = rng.sample(values, len(values))
    donors = rng.sample(values, len(values))
    return [with_first_word_of(text, donor) for text, donor in zip(texts, donors, strict=True)]


def with_first_word_of(text: Any, donor: Any) -> Any:
    if not isinstance(text, str) or not isinstance(donor, str) or " " not in text:
        return text
    return f"{donor.partition(' ')[0]} {text.partition(' ')[2]}"


def _shown(columns: Sequence[Sequence[Any]], place: int) -> str:
    texts = (" ".join(text.split()) for column in columns for text in texts_of(column[place])[:1])
    return ", ".join(text if len(text) <= _LONGEST_SHOWN else f"{text[:_LONGEST_SHOWN]}…" for text in texts)
