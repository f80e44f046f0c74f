"""Fits the networks with JAX and Optax. Import it only in a process that will not fork."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
import optax

from reldc_neo4j.compute.arrays import rows_of, take_rows
from reldc_neo4j.duplicates.auto.features.competition import COMPETITION, HOPELESS
from reldc_neo4j.duplicates.auto.features.context import GRAPH_SETTING, PAIR, UNKNOWN_AGREEMENT
from reldc_neo4j.duplicates.auto.features.namesakes import NAMESAKES
from reldc_neo4j.duplicates.auto.features.rates import RATES
from reldc_neo4j.duplicates.auto.features.registry import DIRECTIONS, EVIDENCE_INPUTS
from reldc_neo4j.duplicates.auto.network import SETTING, EvidenceNetwork, Perceptron, encode
from reldc_neo4j.duplicates.auto.rates import WITH_THE_NAME
from scripts.starting_model.examples import Examples

_BATCH = 384
_DECAY = 0.03
_MOST_GROUPS = 1024
_SHRINKAGE = 0.003
_INTERCEPT_PACE = 4
# The network must also judge as the fit of a graph asks it to: without rates, and then also without the name.
_WITHOUT_RATES, _WITHOUT_NAME = 0.2, 0.05
# Dropping pieces at random keeps it from leaning on one.
_DROPPED = 0.04
_NAME_UNKNOWN = {"name_agreement: plain": UNKNOWN_AGREEMENT, "name_agreement: some": 1, "names_conflict": 0}
_NOISE = 0.02
# These are the same all over a graph. Without much noise, they would tell the few real sets apart.
_GRAPH_NOISE = 0.1
_OF_THE_GRAPH = (
    "all_names_against_rare_names",
    "duplicates_counted",
    "duplicates_that_agree_fully",
    "graph_size",
    "other_evidence",
    "repeated_names",
    "sampled_pairs",
    "scatter",
    "usual_length",
    "variety",
    "who_shares",
)
_ROOM = 1.25  # for the pieces of a batch, against their expected number


def draw_rows(examples: Examples, importance: np.ndarray, rng: np.random.Generator) -> Iterator[tuple]:
    """Batches of rows, with their weights in the loss. Interesting rows come more often, and weigh less."""
    interest = examples.interest
    cumulative = np.cumsum(importance * interest)
    factors = (cumulative[-1] / importance.sum() / interest).astype(np.float32)
    while True:
        rows = np.searchsorted(cumulative, np.sort(rng.random(500 * _BATCH)) * cumulative[-1])
        yield from ((batch, factors[batch]) for batch in rng.permutation(rows).reshape(-1, _BATCH))


def fit_evidence(
    examples: Examples, importance: np.ndarray, groups: np.ndarray, start: EvidenceNetwork, steps: int
) -> EvidenceNetwork:
    """`importance` is what each pair counts in the loss."""
    rng = np.random.default_rng(0)
    drawn = importance * examples.interest
    capacities = {
        family: 64 * int(_ROOM * _BATCH * np.average(np.diff(pieces.starts), weights=drawn) / 64 + 1)
        for family, pieces in examples.pieces.items()
        if family != SETTING
    }
    noise = rng.normal(0, 1, 1 << 21).astype(np.float32)
    hidden = {family: _hiding(family) for family in capacities}

    def batches() -> Iterator[tuple]:
        for rows, weights in draw_rows(examples, importance, rng):
            luck = rng.random(_BATCH)
            views = (luck < _WITHOUT_RATES).astype(np.int64) + (luck < _WITHOUT_NAME)
            pieces = {}
            for family, capacity in capacities.items():
                starts, entries = take_rows(examples.pieces[family].starts, rows)
                owners = rows_of(starts)
                is_kept = rng.random(len(owners)) >= _DROPPED * (family != "name")
                if family in WITH_THE_NAME:
                    is_kept &= views[owners] < 2
                kept = np.flatnonzero(is_kept)[:capacity]
                inputs = np.zeros((capacity, examples.pieces[family].inputs.shape[1]), np.float16)
                inputs[: len(kept)] = examples.pieces[family].inputs[entries[kept]]
                owners = np.pad(owners[kept], (0, capacity - len(kept))).astype(np.int32)
                pieces[family] = inputs, owners, rng.integers(len(noise) // 2)
            setting = examples.pieces[SETTING].inputs[rows, :-2]
            yield (pieces, setting, views), examples.labels[rows], weights, groups[rows]

    def noisy(features: jax.Array, first: jax.Array, names: Sequence[str]) -> jax.Array:
        drawn = jax.lax.dynamic_slice(noise, [first], [features.size]).reshape(features.shape)
        return features + drawn * _spreads(names)

    def log_odds(network: EvidenceNetwork, batch: tuple) -> jax.Array:
        pieces, setting, views = batch
        total = 0
        for family, (inputs, owners, first) in pieces.items():
            features, say = inputs[:, :-2].astype(jnp.float32), inputs[:, -2:].astype(jnp.float32)
            features = noisy(features, first, EVIDENCE_INPUTS[family])
            shown, replaced = (jnp.asarray(table)[views[owners]] for table in hidden[family])
            encoded = encode(network.encoders[family], features * shown + replaced, say)
            total += jax.ops.segment_sum(encoded, owners, _BATCH)
        setting = noisy(setting.astype(jnp.float32), first + 1, GRAPH_SETTING.names)
        return network.decoder(jnp.hstack([total, setting]))[:, 0]

    def monotone(network: EvidenceNetwork) -> EvidenceNetwork:
        encoders = {family: _monotone(own, family) for family, own in network.encoders.items()}
        return EvidenceNetwork(encoders, _monotone(network.decoder, "decoder"))

    return _descend(start, log_odds, monotone, batches(), steps, 0.01)


def _spreads(names: Sequence[str]) -> np.ndarray:
    return np.array(
        [_GRAPH_NOISE if name.startswith(_OF_THE_GRAPH) else _NOISE for name in names], np.float32
    )


def _hiding(family: str) -> tuple[np.ndarray, np.ndarray]:
    """[view, feature]: what is shown, and what stands for the rest. See `_WITHOUT_RATES` for views."""
    names = EVIDENCE_INPUTS[family]
    shown = np.ones((3, len(names)), np.float32)
    replaced = np.zeros_like(shown)
    pair_start = len(names) - len(RATES.names) - len(PAIR.names)
    shown[1:, pair_start + len(PAIR.names) :] = 0
    if family == "name":
        shown[1:, pair_start - len(NAMESAKES.names) : pair_start] = 0
    for name, value in _NAME_UNKNOWN.items():
        shown[2, pair_start + PAIR.names.index(name)] = 0
        replaced[2, pair_start + PAIR.names.index(name)] = value
    return shown, replaced


def fit_competition(
    examples: Examples, importance: np.ndarray, groups: np.ndarray, start: Perceptron, steps: int
) -> Perceptron:
    rng = np.random.default_rng(0)
    spreads = _spreads(COMPETITION.names)

    def batches() -> Iterator[tuple]:
        for rows, weights in draw_rows(examples, importance * (examples.log_odds > HOPELESS), rng):
            noise = spreads * rng.standard_normal((_BATCH, len(spreads)), np.float32)
            yield examples.competition[rows] + noise, examples.labels[rows], weights, groups[rows]

    def log_odds(perceptron: Perceptron, features: jax.Array) -> jax.Array:
        return perceptron(features)[:, 0]

    return _descend(start, log_odds, partial(_monotone, name="competition"), batches(), steps, 0.006)


def _monotone(perceptron: Perceptron, name: str) -> Perceptron:
    """The nearest weights that have the signs of the features' directions."""
    signs = np.array(DIRECTIONS[name], np.float32)[:, None]
    return perceptron._replace(
        inner=jnp.where(perceptron.inner * signs < 0, 0, perceptron.inner),
        linear=jnp.where(perceptron.linear * signs < 0, 0, perceptron.linear),
        outer=jnp.maximum(perceptron.outer, 0),
    )


def _descend(start, log_odds: Callable, project: Callable, batches: Iterator[tuple], steps: int, rate: float):
    """Projected AdamW on the logistic loss, with a rate that falls to zero along a cosine.

    Each group but the first has an intercept of its own, which is thrown away (a random effect). It takes up
    how strictly one set was labelled, which the network would otherwise tie to whatever tells that set apart.
    """
    schedule = optax.warmup_cosine_decay_schedule(0, rate, steps // 20 + 1, steps + 1)
    is_matrix = partial(jax.tree.map, lambda array: array.ndim > 1)
    optimizer = optax.chain(
        optax.clip_by_global_norm(1.0), optax.adamw(schedule, b2=0.99, weight_decay=_DECAY, mask=is_matrix)
    )

    def loss(parameters: tuple, batch: tuple) -> jax.Array:
        network, intercepts = parameters
        inputs, labels, weights, groups = batch
        own = _INTERCEPT_PACE * intercepts[groups] * (groups > 0)
        errors = optax.sigmoid_binary_cross_entropy(log_odds(network, inputs) + own, labels)
        return jnp.mean(weights * errors + _SHRINKAGE * own**2)

    @jax.jit
    def step(parameters, state, batch):
        updates, state = optimizer.update(jax.grad(loss)(parameters, batch), state, parameters)
        network, intercepts = optax.apply_updates(parameters, updates)
        return (project(network), intercepts), state

    parameters = start, np.zeros(_MOST_GROUPS, np.float32)
    state = optimizer.init(parameters)
    for _, batch in zip(range(steps), batches, strict=False):
        parameters, state = step(parameters, state, batch)
    return jax.tree.map(np.asarray, parameters[0])
