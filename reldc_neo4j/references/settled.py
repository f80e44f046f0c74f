"""References that need no weighing: a person decided, the link exists, or the text equals one name."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.matching import loose
from reldc_neo4j.matching.comparer import EQUAL
from reldc_neo4j.references.collect import References
from reldc_neo4j.references.training.training_graph import UNKNOWN

_MOSTLY = 0.5  # the share of a rule's existing links that its texts must repeat


@dataclass(frozen=True, eq=False)
class Settled:
    answers: Ints  # a node, NOBODY or UNKNOWN
    linked: Bools  # the graph has the relationship already
    sure: Bools  # the text equals one name, and no verdict says otherwise


def is_only_name(choices: Choices, similarities: Floats) -> Bools:
    """For each option: its name equals the text, and any other option fits only loosely."""
    fitting = np.bincount(choices.owners, ~(similarities <= loose.PART), len(choices))
    return np.asarray((fitting[choices.owners] == 1) & ~(similarities < EQUAL))


def settle(graph: Graph, references: References, doubted: Collection[str] = ()) -> Settled:
    """An equal name settles nothing under the `doubted` rules."""
    choices = references.choices
    answers = np.full(len(references.choices), UNKNOWN)
    owners = choices.owners
    alone = is_only_name(choices, references.similarities) & (references.agreements >= 0)
    trusted = np.array([kind.name not in doubted for kind in choices.reference_kinds], np.bool_)
    alone = _uncontested(graph, references, alone & trusted[choices.kinds[owners]])
    answers[owners[alone]] = choices.options[alone]
    sure = answers >= 0
    has_link = _linked_options(graph, references)
    only_link = _uncontested(
        graph, references, has_link & (np.bincount(owners, has_link, len(choices)) == 1)[owners]
    )
    answers[owners[only_link]] = choices.options[only_link]
    decided = references.verdicts != UNKNOWN
    answers[decided] = references.verdicts[decided]
    linked = np.bincount(owners, has_link & (choices.options == answers[owners]), len(choices)) > 0
    return Settled(answers, linked, sure & ~decided)


def _uncontested(graph: Graph, references: References, claims: Bools) -> Bools:
    """Drops the claims on a node that two references of one list both make."""
    choices = references.choices
    places = np.flatnonzero(claims)
    lists = (choices.contexts * len(choices.reference_kinds) + choices.kinds)[choices.owners[places]]
    _, which, counts = np.unique(
        lists * graph.node_count + choices.options[places], return_inverse=True, return_counts=True
    )
    from_text = np.array([targets is not None for targets in references.targets], np.bool_)
    uncontested = claims.copy()
    uncontested[places] = (counts[which] == 1) | ~from_text[choices.kinds[choices.owners[places]]]
    return uncontested


def _linked_options(graph: Graph, references: References) -> Bools:
    """The options that the graph already links to their context.

    This counts only for a rule whose texts mostly repeat existing links. Where the texts list what is still
    to be linked, an existing link is no answer.
    """
    choices = references.choices
    size = graph.node_count
    pairs = choices.contexts[choices.owners] * size + choices.options
    linked = np.zeros(len(pairs), np.bool_)
    for number, (kind, targets) in enumerate(zip(choices.reference_kinds, references.targets, strict=True)):
        if targets is None or kind.relationship is None:
            continue
        fitting = graph.has_type(kind.relationship)
        is_of_kind = choices.kinds[choices.owners] == number
        forward = (graph.sources[fitting], graph.targets[fitting])
        backward = (graph.targets[fitting], graph.sources[fitting])
        ends = {"to_target": [forward], "from_target": [backward], None: [forward, backward]}[kind.direction]
        near, far = (np.concatenate(column) for column in zip(*ends, strict=True))
        at_texts = (
            np.isin(near, choices.contexts[choices.kinds == number])
            & graph.has_label(targets.rule.target)[far]
        )
        links = near[at_texts] * size + far[at_texts]
        if len(links) and np.isin(links, pairs[is_of_kind]).mean() >= _MOSTLY:
            linked |= is_of_kind & np.isin(pairs, links)
    return linked
