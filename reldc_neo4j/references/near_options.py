"""Options that come from the graph: a target near the context whose name fits loosely."""

from dataclasses import replace

import numpy as np

from reldc_neo4j.compute.arrays import Ints, rows_of, split_every, starts_of
from reldc_neo4j.compute.sparse import Matrix, membership, scaled_rows
from reldc_neo4j.graph import Graph
from reldc_neo4j.matching import loose
from reldc_neo4j.matching.comparer import EQUAL
from reldc_neo4j.matching.options import FEWEST_LOOSE
from reldc_neo4j.references.options import FoundReferences, Options, with_fields

_HUB = 100  # relationships. What lies behind a hub is not near
_MOST_ADDED = 3
_AT_ONCE = 2000


def with_near_options(graph: Graph, references: FoundReferences) -> FoundReferences:
    """The lookup by name keeps only the most prominent loose fits. This adds the nearest of the rest.

    Near is within two steps of the context, where a text of it that equals a name counts as one step.
    """
    options = references.options
    targets = references.targets
    owners = rows_of(options.starts)
    contexts = graph.numbers(references.contexts)
    loose_counts = np.bincount(owners, options.similarities <= loose.PART, len(contexts))
    crowded = np.flatnonzero((loose_counts >= FEWEST_LOOSE) & (contexts >= 0))
    if targets.degrees is None or targets.proposer or not len(crowded):
        return references
    nodes = graph.numbers(targets.table.element_ids)
    named = (options.similarities >= EQUAL) & (contexts[owners] >= 0) & (nodes[options.targets] >= 0)
    steps = _steps(graph, contexts[owners[named]], nodes[options.targets[named]])
    degrees = np.diff(steps.indptr)
    onward = scaled_rows(steps, (degrees <= _HUB) / np.maximum(degrees, 1))
    to_targets = membership(nodes, graph.node_count).T
    added = []
    for rows in split_every(crowded, _AT_ONCE):
        first = Matrix(steps[contexts[rows]])
        near = Matrix((first + first @ onward) @ to_targets)
        for place, row in enumerate(rows.tolist()):
            entries = slice(near.indptr[place], near.indptr[place + 1])
            nearest = near.indices[entries][np.lexsort((nodes[near.indices[entries]], -near.data[entries]))]
            new = nearest[~np.isin(nearest, options.targets_of(row))]
            fits = targets.loose_fits(references.contexts[row], references.texts[row], new.astype(np.int64))
            added += [(row, *fit) for fit in fits[:_MOST_ADDED]]
    if not added:
        return references
    new_owners, new_rows, new_scores = zip(*added, strict=True)
    owners = np.append(owners, new_owners)
    rows = np.append(options.targets, new_rows)
    scores = np.append(options.similarities, new_scores)
    order = np.lexsort((rows, owners))
    widened = Options(starts_of(np.bincount(owners, minlength=len(contexts))), rows[order], scores[order])
    return with_fields(replace(references, options=widened))


def _steps(graph: Graph, contexts: Ints, named: Ints) -> Matrix:
    tails = np.concatenate([graph.sources, graph.targets, contexts]).astype(np.int32)
    heads = np.concatenate([graph.targets, graph.sources, named]).astype(np.int32)
    return Matrix((np.ones(len(tails), np.float32), (tails, heads)), (graph.node_count,) * 2)
