"""Finds the further properties that a reference's context shares with its target, as a shop's state."""

from collections import defaultdict
from collections.abc import Collection

from reldc_neo4j.matching import similarity
from reldc_neo4j.matching.normalize import texts_of, words_of
from reldc_neo4j.profiling.hints import share_a_stem
from reldc_neo4j.profiling.label_index import ALIKE, LabelIndex
from reldc_neo4j.profiling.labels import Property

_FEWEST_TEXTS = 5
_AGREEING = 0.7
_MOST_NAMESAKES = 50


def find_fields(
    context: LabelIndex, text: Property, target: LabelIndex, names: Collection[str], taken: Collection[str]
) -> dict[str, str]:
    """By target property, the context's. They are named alike, and mostly agree where a text fits exactly."""
    rows = defaultdict(list)
    for name in names:
        for row, value in enumerate(target.detail.columns[name]):
            for own in texts_of(value):
                rows[tuple(words_of(own))].append(row)
    fitting = [
        (node, found[:_MOST_NAMESAKES])
        for node in context.profile.nodes
        for own in texts_of(node.properties.get(text.name))[:1]
        if (found := rows.get(tuple(words_of(own))))
    ]
    fields: dict[str, str] = {}
    for theirs in target.profile.compared():
        column = target.detail.columns[theirs.name]
        for ours in context.profile.properties.values():
            if (
                theirs.name in (*names, *taken, *fields)
                or ours == text
                or not share_a_stem(ours.name, theirs.name)
            ):
                continue
            scores = [
                similarity(theirs.kind, node.properties.get(ours.name), [column[row] for row in found])
                for node, found in fitting
            ]
            known = [score >= ALIKE for score in scores if score is not None]
            if len(known) >= _FEWEST_TEXTS and sum(known) >= _AGREEING * len(known):
                fields[theirs.name] = ours.name
    return fields
