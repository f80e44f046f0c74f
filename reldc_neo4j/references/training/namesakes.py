"""Tests whether a text that equals one node's name too often means a namesake that the graph lacks."""

import numpy as np

from reldc_neo4j.compute.arrays import row_maxima
from reldc_neo4j.matching.comparer import EQUAL
from reldc_neo4j.matching.normalize import texts_of
from reldc_neo4j.references.training.prepared import NO_REFERENCE, PreparedReferences

_TOLERATED = 0.015  # the share of texts with an equal name that may mean a namesake
_SAMPLE = 2000  # targets
_TURNS = 10
_LEAST_LINKS = 500


def has_namesakes(prepared: PreparedReferences, kind: int) -> bool:
    """Texts that fit no name tell how many newcomers there are, and the targets how often a name is shared.

    Names are doubted only where the graph has enough links of its own to learn from without them.
    """
    targets = prepared.targets[kind]
    training_graph = prepared.all_references
    links = prepared.links[kind]
    is_of_kind = training_graph.choices.kinds == kind
    sure = (is_of_kind & prepared.sure).sum()
    unmatched = (is_of_kind & (training_graph.choices.sizes == 0)).sum()
    if (
        targets is None
        or not sure
        or not unmatched
        or (links.references == NO_REFERENCE).sum() < _LEAST_LINKS
    ):
        return False
    nodes = prepared.graph.numbers(targets.table.element_ids)
    names = targets.names[0][1]
    rows = [row for row in np.argsort(nodes)[:_SAMPLE].tolist() if texts_of(names[row])]
    # Without these targets, their names are those of newcomers. Few at a time, or they would miss each other.
    with_namesake = without_fit = 0
    for turn in range(_TURNS):
        hidden = rows[turn::_TURNS]
        present = np.ones(len(nodes), np.bool_)
        present[hidden] = False
        # Each is asked for from its own scope. An `options` query takes no target for a context.
        contexts = ["" if targets.proposer else targets.table.element_ids[row] for row in hidden]
        options = targets.options(contexts, [texts_of(names[row])[0] for row in hidden], present)
        sizes = np.diff(options.starts)
        with_namesake += ((sizes == 1) & (row_maxima(options.starts, options.similarities) >= EQUAL)).sum()
        without_fit += (sizes == 0).sum()
    return bool(unmatched * with_namesake / max(without_fit, 1) > _TOLERATED * sure)
