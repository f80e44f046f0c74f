"""Finds the further properties that a reference's context shares with its target, as a shop's state."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from reldc_neo4j.matching import similarity
from reldc_neo4j.matching.normalize import texts_of, words_of
from reldc_neo4j.profiling.hints import share_a_stem
from reldc_neo4j.profiling.label_index import ALIKE, LabelIndex
from reldc_neo4j.profiling.labels import Property

_FEWEST_TEXTS = 5
_MOST_TEXTS = 100
_AGREEING = 0.7  # the share of the texts for which a field must agree
_BEYOND_CHANCE = 0.2  # by how much that must exceed the share for mismatched texts
_MOST_NAMESAKES = 50


def find_fields(
    context: LabelIndex, text: Property, target: LabelIndex, names: Collection[str], taken: Collection[str]
) -> dict[str, str]:
    """By target property, the context's. They are named alike, and mostly agree where a text fits exactly."""
    rows = defaultdict(list)
    for name in names:
        for row, value in enumerate(target.detail.columns[name]):
            for written in texts_of(value):
                rows[tuple(words_of(written))].append(row)
    fitting = [
        (node, namesakes[:_MOST_NAMESAKES])
        for node in context.profile.nodes
        for written in texts_of(node.properties.get(text.name))[:1]
        if (namesakes := rows.get(tuple(words_of(written))))
    ][:_MOST_TEXTS]
    fields: dict[str, str] = {}
    for theirs in (*target.profile.naming(), *target.profile.attributes()):
        column = target.detail.columns[theirs.name]
        for ours in context.profile.properties.values():
            # A node's own property agrees with that of its like, and says nothing of the one that it names.
            is_own = context.label == target.label and ours == theirs
            if theirs.name in (*names, *taken, *fields) or ours == text or is_own:
                continue
            if ours.kind != theirs.kind and (ours.numeric or theirs.numeric):
                continue
            if len(fitting) < _FEWEST_TEXTS or not share_a_stem(ours.name, theirs.name):
                continue
            values = [node.properties.get(ours.name) for node, _ in fitting]
            options = [[column[row] for row in namesakes] for _, namesakes in fitting]
            by_chance = _agreeing(theirs, values[::-1], options)
            if _agreeing(theirs, values, options) >= max(_AGREEING, by_chance + _BEYOND_CHANCE):
                fields[theirs.name] = ours.name
    return fields


def _agreeing(theirs: Property, values: Sequence[object], options: Sequence[object]) -> float:
    """The share of the values that one of their options has."""
    scores = [similarity(theirs.kind, value, held) for value, held in zip(values, options, strict=True)]
    known = [score >= ALIKE for score in scores if score is not None]
    return sum(known) / len(known) if len(known) >= _FEWEST_TEXTS else 0.0
