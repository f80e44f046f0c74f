"""Fits the networks by Adam on the logistic loss."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from copy import deepcopy

import numpy as np
from scipy import sparse
from scipy.special import expit

from reldc_neo4j.compute.arrays import rows_of, starts_of, take_rows
from reldc_neo4j.duplicates.auto.features.competition import HOPELESS
from reldc_neo4j.duplicates.auto.features.registry import RATE_INPUTS
from reldc_neo4j.duplicates.auto.network import EvidenceNetwork, Perceptron
from scripts.starting_model.examples import Examples

HIDDEN, ENCODING, COMPETITION_HIDDEN = 64, 25, 32
_BATCH, _RATE, _DECAY = 512, 0.006, 0.04
# Dropping pieces at random keeps a network from leaning on one.
# The first guess is also asked without the record.
_DROPPED, _WITHOUT_RECORD, _DROPPED_WITH_IT = 0.03, 0.25, 0.25
_NOISE, _LEAST_INTEREST = 0.05, 0.02


class Table:
    """The examples of many graphs, with the pieces of each family in one array, sorted by pair."""

    def __init__(self, graphs: Sequence[list[Examples]], emphasis: Sequence[float] | float = 1.0) -> None:
        """`emphasis` is how many times each graph counts."""
        self._emphasis = np.asarray(emphasis)
        parts = [part for graph in graphs for part in graph]
        self.graph_count = len(graphs)
        self.graphs = np.repeat(
            np.arange(len(graphs)), [sum(len(part.labels) for part in graph) for graph in graphs]
        )
        self.labels, self.weights, self.competition = (
            np.concatenate([getattr(part, name) for part in parts]).astype(np.float32)
            for name in ("labels", "weights", "competition")
        )
        self.log_odds = np.concatenate([part.log_odds for part in parts])
        self.of_nodes = np.concatenate([np.full(len(part.labels), part.of_nodes) for part in parts])
        owners, features, first = defaultdict(list), defaultdict(list), 0
        for part in parts:
            for one in part.evidence:
                owners[one.family].append(first + one.rows)
                features[one.family].append(one.features.astype(np.float16))
            first += len(part.labels)
        self.families = {}
        for family in owners:
            rows = np.concatenate(owners[family])
            table = np.concatenate(features[family])[np.argsort(rows, kind="stable")]
            self.families[family] = starts_of(np.bincount(rows, minlength=first)), np.ascontiguousarray(table)

    def batches(
        self, rng: np.random.Generator, log_odds: np.ndarray, usable: np.ndarray, shares: np.ndarray | None
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Rows, and their weights in the loss. Those that `log_odds` get wrong are drawn more often.

        A graph with a share above 0 fills that much of a batch, and one below 0 is left out. The others
        divide the rest, so that one with many duplicates counts only a little more than one with few.
        """
        chances = expit(log_odds.astype(np.float64) / 1.5)
        interest, weights = np.abs(self.labels - chances) + _LEAST_INTEREST, self.weights * usable
        duplicates, totals = (
            np.bincount(self.graphs, weights * values, self.graph_count) for values in (self.labels, interest)
        )
        shares = np.zeros(self.graph_count) if shares is None else shares
        rest, fixed = self._emphasis * totals * (duplicates + 3) ** -0.7 * (shares == 0), shares.clip(0)
        of_graphs = fixed + rest / rest.sum() * (1 - fixed.sum())
        drawn = weights * interest * (of_graphs / np.maximum(totals, 1e-9))[self.graphs]
        cumulative = np.cumsum(drawn)
        factors = (1 / interest / np.average(1 / interest, weights=drawn) / _BATCH).astype(np.float32)
        while True:
            rows = np.searchsorted(cumulative, np.sort(rng.random(1000 * _BATCH)) * cumulative[-1])
            yield from ((batch, factors[batch]) for batch in rng.permutation(rows).reshape(-1, _BATCH))


def new_perceptron(
    rng: np.random.Generator, inputs: int, hidden: int, outputs: int, scale: float = 0.1
) -> Perceptron:
    inner, outer = rng.normal(0, inputs**-0.5, (inputs, hidden)), rng.normal(0, scale, (hidden, outputs))
    return Perceptron(inner.astype(np.float32), np.zeros(hidden, np.float32), outer.astype(np.float32))


def fit_evidence(
    table: Table,
    steps: int,
    first_guess: bool = False,
    start: EvidenceNetwork | None = None,
    shares: np.ndarray | None = None,
    seed: int = 0,
    rate: float = _RATE,
) -> EvidenceNetwork:
    rng, unseen = np.random.default_rng(seed), len(RATE_INPUTS) * first_guess
    families = {
        family: own for family, own in table.families.items() if not first_guess or family != "namesakes"
    }
    encoders = {
        family: new_perceptron(rng, rows.shape[1] - unseen, HIDDEN, ENCODING)
        for family, (_, rows) in families.items()
    }
    network = EvidenceNetwork(
        encoders, np.zeros(ENCODING, np.float32), rng.normal(0, 0.3, ENCODING - 1).astype(np.float32)
    )
    network = deepcopy(start) if start else network
    log_odds = log_odds_by(start, table) if start else table.log_odds
    encoders, batches = (
        network.encoders,
        table.batches(rng, log_odds, table.of_nodes | (not first_guess), shares),
    )
    noise = rng.normal(0, _NOISE, 1 << 21).astype(np.float32)

    def gradients() -> list[np.ndarray]:
        pairs, weights = next(batches)
        has_record = rng.random(_BATCH) >= _WITHOUT_RECORD * first_guess
        units, passes = np.tile(network.biases, (_BATCH, 1)), []
        for family, (starts, features) in families.items():
            own_starts, rows = take_rows(starts, pairs)
            owners, inputs = (
                rows_of(own_starts),
                features[rows, : features.shape[1] - unseen].astype(np.float32),
            )
            inputs += noise[(first := rng.integers(len(noise) // 2)) : first + inputs.size].reshape(
                inputs.shape
            )
            if family in ("record", "standing out"):
                kept = has_record[owners]
            else:
                kept = rng.random(len(rows)) >= np.where(has_record[owners], _DROPPED, _DROPPED_WITH_IT)
            pooling = sparse.csr_array(
                (kept.astype(np.float32), np.arange(len(rows)), own_starts), (_BATCH, len(rows))
            )
            hidden = encoders[family].hidden(inputs)
            pooled = pooling @ hidden
            units += pooled @ encoders[family].outer
            passes.append((encoders[family], inputs, hidden, pooled, owners, kept))
        active = np.maximum(units[:, 1:], 0)
        errors = (expit(units[:, 0] + active @ network.outer) - table.labels[pairs]) * weights
        back = errors[:, None] * np.column_stack([np.ones(_BATCH, np.float32), (active > 0) * network.outer])
        found = [back.sum(axis=0), errors @ active]
        for encoder, inputs, hidden, pooled, owners, kept in passes:
            inner = (back @ encoder.outer.T)[owners] * ((hidden > 0) & kept[:, None])
            found += [inputs.T @ inner, inner.sum(axis=0), pooled.T @ back]
        return found

    _descend(
        [network.biases, network.outer, *(array for family in families for array in encoders[family])],
        gradients,
        steps,
        rate,
    )
    return network


def mean_network(networks: Sequence[EvidenceNetwork]) -> EvidenceNetwork:
    """Of fits from one start. The mean of their weights varies less than any of them (a "model soup")."""
    encoders = {
        family: Perceptron(*map(_mean, zip(*(one.encoders[family] for one in networks), strict=True)))
        for family in networks[0].encoders
    }
    return EvidenceNetwork(
        encoders, _mean([one.biases for one in networks]), _mean([one.outer for one in networks])
    )


def _mean(arrays: Sequence[np.ndarray]) -> np.ndarray:
    return np.mean(arrays, axis=0)


def log_odds_by(network: EvidenceNetwork, table: Table) -> np.ndarray:
    total = np.zeros((len(table.labels), len(network.biases)), np.float32)
    for family, (starts, features) in table.families.items():
        encoded = np.concatenate(
            [network.encoders[family](part.astype(np.float32)) for part in np.array_split(features, 50)]
        )
        entries = np.ones(len(encoded), np.float32), np.arange(len(encoded)), starts
        total += sparse.csr_array(entries, (len(total), len(encoded))) @ encoded
    return network.decode(total).astype(np.float32)


def fit_competition(
    table: Table, network: EvidenceNetwork, steps: int, shares: np.ndarray | None = None
) -> Perceptron:
    """It corrects the log-odds of `network`, and suits only that one."""
    rng, log_odds, features = np.random.default_rng(0), log_odds_by(network, table), table.competition.copy()
    features[:, 0] = np.minimum(log_odds, 10) / 4
    perceptron = new_perceptron(rng, table.competition.shape[1], COMPETITION_HIDDEN, 1)
    batches = table.batches(rng, log_odds, log_odds > HOPELESS, shares)

    def gradients() -> list[np.ndarray]:
        pairs, weights = next(batches)
        hidden = perceptron.hidden(inputs := features[pairs])
        errors = (expit(log_odds[pairs] + hidden @ perceptron.outer[:, 0]) - table.labels[pairs]) * weights
        inner = errors[:, None] * perceptron.outer.T * (hidden > 0)
        return [inputs.T @ inner, inner.sum(axis=0), hidden.T @ errors[:, None]]

    _descend(list(perceptron), gradients, steps, _RATE)
    return perceptron


def _descend(
    parameters: list[np.ndarray], gradients: Callable[[], list[np.ndarray]], steps: int, peak: float
) -> None:
    """AdamW, with a rate that falls to zero along a cosine. Changes the parameters in place."""
    momenta, energies = ([np.zeros_like(array) for array in parameters] for _ in range(2))
    for step in range(1, steps + 1):
        rate = np.float32(peak * min(step / 50, 1) * (1 + np.cos(np.pi * step / steps)) / 2)
        for array, gradient, momentum, energy in zip(parameters, gradients(), momenta, energies, strict=True):
            momentum += 0.1 * (gradient - momentum)
            energy += 0.01 * (gradient**2 - energy)
            array -= rate * (
                momentum / (np.sqrt(energy / np.float32(1 - 0.99**step)) + 1e-9)
                + _DECAY * array * (array.ndim > 1)
            )
