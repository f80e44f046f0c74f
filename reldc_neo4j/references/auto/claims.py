"""Evidence for an option that has no link at all: some reference probably means it.

Such an option gains when no other reference is likely to mean it. Held-out links tell how much.
"""

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, row_sums
from reldc_neo4j.references.auto.network import probabilities
from reldc_neo4j.references.training.prepared import oriented
from reldc_neo4j.references.training.training_graph import TrainingGraph

CLAIMS = "no other reference claims it"
STRENGTHS = (0.0, 0.5, 1.0)  # the weights of this evidence that training tries
_BELOW_ONE = 0.999  # keeps the logarithm finite for a weight of 1
_SWEEPS = 6
# Keeps the gain finite for an option that nothing else can claim.
_SLACK = 0.03


def unlinked_options(training_graph: TrainingGraph, kind: int) -> Bools:
    """Marks the options of this kind of reference that have no certain link of its type."""
    graph = training_graph.graph
    choices = training_graph.choices
    reference = choices.reference_kinds[kind]
    targets = oriented(graph, reference)[1][graph.has_type(str(reference.relationship))]
    degrees = training_graph.tally("links of its kind", targets)
    unlinked: Bools = (degrees[choices.options] == 0) & (choices.kinds[choices.owners] == kind)
    return unlinked


def gains_at(training_graph: TrainingGraph, unlinked: Bools, weights: Floats, strength: float) -> Floats:
    """The log-odds that each option gains, given the other references' weights."""
    options = training_graph.choices.options[unlinked]
    # The log-probability that a reference does not mean the option, and that no other reference does.
    misses = np.log1p(-_BELOW_ONE * weights[unlinked])
    gains = np.zeros(len(weights))
    missed_by_others = training_graph.tally("misses", options, misses)[options] - misses
    gains[unlinked] = -strength * np.log1p(-(1 - _SLACK) * np.exp(missed_by_others))
    return gains


def settled_gains(
    training_graph: TrainingGraph, kind: int, scores: Floats, none_possible: bool, strength: float
) -> Floats:
    """Gains and weights depend on each other, so they are found in damped sweeps (belief propagation)."""
    gains = np.zeros(len(scores))
    if not strength:
        return gains
    unlinked = unlinked_options(training_graph, kind)
    rows = np.flatnonzero(row_sums(training_graph.choices.starts, unlinked))
    claiming = training_graph.take(rows)
    places = training_graph.choices.places_of(rows)
    choices = claiming.choices
    base_scores = scores[places]
    weights = probabilities(choices.starts, base_scores, none_possible)[0]
    for _ in range(_SWEEPS):
        gains[places] = gained = gains_at(claiming, unlinked[places], weights, strength)
        weights = (weights + probabilities(choices.starts, base_scores + gained, none_possible)[0]) / 2
    return gains
