"""A target with no link at all may be in the graph because some reference means it.

Where that holds, an option gains when no other reference is likely to claim it. Held-out links tell how far.
"""

import numpy as np

from reldc_neo4j.arrays import Bools, Floats, row_sums, take_rows
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.lookup.auto.ranker import probabilities
from reldc_neo4j.lookup.training.scene import Scene
from reldc_neo4j.lookup.training.stage import oriented

EVIDENCE = "no other reference claims it"
STRENGTHS = (0.0, 0.5, 1.0)
_SWEEPS = 6
# Keeps the gain finite for an option that nothing else can claim.
_SLACK = 0.03


def unlinked_options(scene: Scene, kind: int) -> Bools:
    graph, choices = scene.graph, scene.choices
    reference = choices.reference_kinds[kind]
    targets = oriented(graph, reference)[1][graph.has_type(str(reference.relationship))]
    degrees = np.bincount(targets, minlength=graph.node_count)
    unlinked: Bools = (degrees[choices.options] == 0) & (choices.kinds[choices.owners] == kind)
    return unlinked


def gains_at(choices: Choices, unlinked: Bools, weights: Floats, strength: float) -> Floats:
    """The log-odds that each option gains, given the other references' weights."""
    options, misses = choices.options[unlinked], np.log1p(-0.999 * weights[unlinked])
    gains = np.zeros(len(weights))
    gains[unlinked] = -strength * np.log1p(
        -(1 - _SLACK) * np.exp(np.bincount(options, misses)[options] - misses)
    )
    return gains


def settled_gains(scene: Scene, kind: int, scores: Floats, none_possible: bool, strength: float) -> Floats:
    """Gains and weights depend on each other, so they are found in damped sweeps (belief propagation)."""
    gains = np.zeros(len(scores))
    if not strength:
        return gains
    unlinked = unlinked_options(scene, kind)
    rows = np.flatnonzero(row_sums(scene.choices.starts, unlinked))
    choices, places = scene.choices.take(rows), take_rows(scene.choices.starts, rows)[1]
    own = scores[places]
    weights = probabilities(choices.starts, own, none_possible)[0]
    for _ in range(_SWEEPS):
        gains[places] = gained = gains_at(choices, unlinked[places], weights, strength)
        weights = (weights + probabilities(choices.starts, own + gained, none_possible)[0]) / 2
    return gains
