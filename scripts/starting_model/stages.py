"""The stages of fitting the starting model. Each runs on all cores, and gives the same result every time."""

import multiprocessing
import random
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.dedupe_data import DOMAINS
from reldc_neo4j.compute.arrays import starts_of
from reldc_neo4j.duplicates.auto.model import DuplicateModel, Networks, NetworkWeights
from scripts.starting_model.examples import Examples, collect, joined
from scripts.starting_model.graphs import generate
from scripts.starting_model.labelled import SHAPES, labelled_graph, sets_in
from scripts.starting_model.networks import untrained

REAL_SHARE = 0.5  # of the loss. Generated graphs teach what the real ones lack: small and tidy graphs.
_REAL_PAIRS = 800  # of each round of a whole set
_GENERATED_PAIRS = 40
_SEEDS_OF_A_JOB = 20
_FOLDS = 3
_MOST_BOLDNESS = 2.5  # log-odds
_jobs: list[Callable] = []

# By the domain that each has not seen. Those under None have seen them all.
ByDomain = dict[str | None, Networks]


class Stage(NamedTuple):
    seeds: range  # of the generated graphs
    scale: float
    steps: int


_STAGES = (
    Stage(range(300), 0.15, 1000),
    Stage(range(1000, 1400), 0.2, 2000),
    Stage(range(2000, 3600), 0.6, 5000),
)


def in_processes(jobs: Iterable[Callable]) -> list:
    """Forked, so that the jobs share the examples and are not pickled."""
    _jobs[:] = jobs
    with multiprocessing.get_context("fork").Pool() as pool:
        return pool.map(_run, range(len(_jobs)), 1)


def _run(number: int) -> object:
    return _jobs[number]()


class Source(NamedTuple):
    """The examples of one graph."""

    examples: Examples
    name: str | None = None  # of the set; None for a generated graph
    shape: str = "whole"

    @property
    def domain(self) -> str | None:
        """A set that the benchmarks do not know is a domain of its own."""
        return DOMAINS.get(self.name, self.name)


def model_of(networks: Networks) -> DuplicateModel:
    return DuplicateModel(weights=NetworkWeights.of(networks))


def _too_bold(networks: Networks, seed: str) -> Networks:
    """They make mixed clusters, which the next networks learn to stop from growing."""
    decoder = networks.evidence.decoder
    offsets = decoder.offsets + random.Random(seed).uniform(0, _MOST_BOLDNESS)
    return networks._replace(evidence=networks.evidence._replace(decoder=decoder._replace(offsets=offsets)))


def gather(
    networks: ByDomain, folder: Path, seeds: range, scale: float, merging: bool = True
) -> list[Source]:
    """Clusters the sets and the generated graphs. `scale` cuts the sets.

    A set is clustered by networks that have not seen its domain. So the next ones learn how far to trust the
    rates and the log-odds on a graph that is new to them.
    """

    def of_set(name: str) -> list[Source]:
        unseen = networks.get(DOMAINS.get(name, name), networks[None])
        sources = []
        for shape, (weight, _) in SHAPES.items():
            if graph := labelled_graph(folder, name, shape, scale):
                model = model_of(unseen if shape == "whole" else _too_bold(unseen, name + shape))
                most = int(_REAL_PAIRS * weight)
                examples = collect(graph, model, most, merging=merging, hesitant=shape != "unconstrained")
                sources.append(Source(examples, name, shape))
        return sources

    def of_seeds(own: range) -> list[Source]:
        model = model_of(networks[None])
        return [
            Source(collect(generate(seed), model, _GENERATED_PAIRS, merging=merging, hesitant=seed % 3 > 0))
            for seed in own
        ]

    jobs = [partial(of_set, name) for name in sets_in(folder)]
    jobs += [
        partial(of_seeds, seeds[at : at + _SEEDS_OF_A_JOB]) for at in range(0, len(seeds), _SEEDS_OF_A_JOB)
    ]
    return [source for sources in in_processes(jobs) for source in sources if source.examples is not None]


class Corpus:
    """The examples of many graphs in one table."""

    def __init__(self, sources: Sequence[Source]) -> None:
        self.sources = sources
        self.examples = joined([source.examples for source in sources])
        self.starts = starts_of(np.array([len(source.examples.labels) for source in sources]))
        self.domains = sorted({source.domain for source in sources} - {None})
        # For each pair, the number of its set; 0 for a generated graph.
        numbers = {
            name: number for number, name in enumerate(dict.fromkeys([None, *(own.name for own in sources)]))
        }
        self.groups = np.repeat([numbers[source.name] for source in sources], np.diff(self.starts))

    def importance(self, left_out: Iterable[str] = ()) -> np.ndarray:
        """What each pair counts in the loss.

        A graph counts by its duplicates, so that what is learned is the chance of a pair in its own graph. A
        domain of many sets counts little more than one of a single set.
        """
        examples = self.examples
        duplicates = np.add.reduceat(examples.weights * examples.labels, self.starts[:-1])
        errors = np.add.reduceat(
            examples.weights * np.abs(examples.labels - 1 / (1 + np.exp(-examples.log_odds))),
            self.starts[:-1],
        )
        sets = Counter(domain for _, domain in {(source.name, source.domain) for source in self.sources})
        is_real = np.array([source.name is not None for source in self.sources])
        shares = np.array([SHAPES[own.shape][0] * sets[own.domain] ** -0.35 for own in self.sources])
        shares *= [source.domain not in left_out for source in self.sources]
        # Among the generated graphs, a large one counts only a little more than a small one.
        sizes = duplicates + errors + 3
        shares = np.where(is_real, shares * np.minimum(sizes / 1000, 1) ** 0.3, sizes**0.3)
        for group, total in ((is_real, REAL_SHARE), (~is_real, 1 - REAL_SHARE)):
            shares[group] *= total / max(shares[group].sum(), 1e-9)
        return examples.weights * np.repeat(shares / sizes, np.diff(self.starts))


def fit_networks(corpus: Corpus, folds: int, steps: int) -> ByDomain:
    """The domains are dealt into `folds`, each of which one fit leaves out."""

    def fit_without(left_out: Sequence[str]) -> Networks:
        from scripts.starting_model import fitting

        importance = corpus.importance(left_out)
        start = untrained()
        return Networks(
            fitting.fit_evidence(corpus.examples, importance, corpus.groups, start.evidence, steps),
            fitting.fit_competition(corpus.examples, importance, corpus.groups, start.competition, steps),
        )

    dealt = [corpus.domains[first::folds] for first in range(min(folds, len(corpus.domains)))]
    with_all, *fitted = in_processes(partial(fit_without, left_out) for left_out in [[], *dealt])
    by_domain = {domain: networks for fold, networks in zip(dealt, fitted, strict=True) for domain in fold}
    return {None: with_all} | by_domain


def fit_all(folder: Path, report: Callable[[str], None]) -> ByDomain:
    networks: ByDomain = {None: untrained()}
    collect(generate(1), model_of(networks[None]), 1)  # compiles the kernels once, before any fork
    for number, stage in enumerate(_STAGES, 1):
        corpus = Corpus(gather(networks, folder, stage.seeds, stage.scale, merging=number > 1))
        report(
            f"Stage {number} has {len(corpus.examples.labels):,} pairs from {len(corpus.sources):,} graphs."
        )
        folds = len(corpus.domains) if stage is _STAGES[-1] else _FOLDS
        networks = fit_networks(corpus, folds, stage.steps)
        report(f"Stage {number} is fitted.")
    return networks
