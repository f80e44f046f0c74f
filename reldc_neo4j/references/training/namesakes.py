"""Tests whether a text that equals one node's name too often means a namesake that the graph lacks."""

import numpy as np

from reldc_neo4j.compute.arrays import row_maxima
from reldc_neo4j.matching.comparer import EQUAL
from reldc_neo4j.matching.normalize import texts_of
from reldc_neo4j.references.training.prepared import NO_REFERENCE, PreparedReferences

_TOLERATED = 0.015
_SAMPLE = 2000
_LEAST_LINKS = 500


def has_namesakes(prepared: PreparedReferences, kind: int) -> bool:
    """Texts that fit no name tell how many newcomers there are, and the targets how often a name is shared.

    Names are doubted only where the graph has enough links of its own to learn from without them.
    """
    targets = prepared.targets[kind]
    training_graph = prepared.all_references
    links = prepared.links[kind]
    own = training_graph.choices.kinds == kind
    sure = (own & prepared.sure).sum()
    unknown = (own & (training_graph.choices.sizes == 0)).sum()
    if targets is None or not sure or not unknown or (links.references == NO_REFERENCE).sum() < _LEAST_LINKS:
        return False
    nodes = prepared.graph.numbers(targets.table.element_ids)
    names = targets.names[0][1]
    rows = [row for row in np.argsort(nodes)[:_SAMPLE].tolist() if texts_of(names[row])]
    # Without these targets, their names are those of newcomers. Few at a time, or they would miss each other.
    like_one = like_none = 0
    for turn in range(10):
        some = rows[turn::10]
        present = np.ones(len(nodes), np.bool_)
        present[some] = False
        # Each is asked for from its own scope. An `options` query takes no target for a context.
        contexts = ["" if targets.proposer else targets.table.element_ids[row] for row in some]
        found = targets.options(contexts, [texts_of(names[row])[0] for row in some], present)
        sizes = np.diff(found.starts)
        like_one += ((sizes == 1) & (row_maxima(found.starts, found.similarities) >= EQUAL)).sum()
        like_none += (sizes == 0).sum()
    return bool(unknown * like_one / max(like_none, 1) > _TOLERATED * sure)
