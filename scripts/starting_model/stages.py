"""The stages of fitting the starting model."""

import multiprocessing
import pickle
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from reldc_neo4j.duplicates.auto.features.registry import RATE_INPUTS
from reldc_neo4j.duplicates.auto.model import DuplicateModel, Networks, NetworkWeights
from reldc_neo4j.duplicates.auto.network import EvidenceNetwork, Perceptron
from scripts.starting_model.by_cosine import by_cosine
from scripts.starting_model.examples import NEVER, Examples, collect
from scripts.starting_model.fitting import ENCODING, Table, fit_competition, fit_evidence, mean_network
from scripts.starting_model.graphs import SHAPES, generate
from scripts.starting_model.labelled import VERSIONS, labelled_graph, shares_without

_jobs: list[Callable] = []


def in_processes(jobs: Iterable[Callable]) -> list:
    """Forked, so that the jobs share the examples and are not pickled."""
    _jobs[:] = jobs
    with multiprocessing.get_context("fork").Pool() as pool:
        return pool.map(_run, range(len(_jobs)), 1)


def _run(number: int) -> object:
    return _jobs[number]()


def kept_in(folder: Path | None, name: str, stage: Callable):
    """Runs a stage, unless the folder has its result."""
    path = folder and folder / f"{name}.pickle"
    if path and path.exists():
        return pickle.loads(path.read_bytes())
    print(f"Stage: {name}", flush=True)
    result = stage()
    if path:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pickle.dumps(result))
    return result


def model_of(*networks) -> DuplicateModel:
    return DuplicateModel(weights=NetworkWeights.of(Networks(*networks)))


def generated_examples(
    model: DuplicateModel, seeds: range, shapes: dict = SHAPES, merging: bool = True
) -> list[list[Examples]]:
    return in_processes(
        lambda seed=seed: collect(
            generate(seed, shapes), model, 120, 2.5 * (seed % 4 == 3) if merging else NEVER
        )
        for seed in seeds
    )


def labelled_examples(model: DuplicateModel) -> list[list[Examples]]:
    return in_processes(
        lambda one=one: collect(labelled_graph(*one), model, 1500 if one[1] == "whole" else 500)
        for one in VERSIONS
    )


def fit_first_guess() -> DuplicateModel:
    """From pairs of nodes. It is not fitted again, since every rate depends on it."""
    examples = generated_examples(by_cosine(), range(400), merging=False)
    examples += generated_examples(_guess_alone(Table(examples), 2000), range(1000, 3000), merging=False)
    return _guess_alone(Table(examples), 12_000)


def _guess_alone(table: Table, steps: int) -> DuplicateModel:
    """Zeros stand for the rates, the namesakes and the competition."""
    guess = fit_evidence(table, steps, first_guess=True)

    def silent(inputs: int, outputs: int) -> Perceptron:
        return Perceptron(np.zeros((inputs, 1)), np.zeros(1), np.zeros((1, outputs)))

    encoders = {
        family: one._replace(inner=np.pad(one.inner, ((0, len(RATE_INPUTS)), (0, 0))))
        for family, one in guess.encoders.items()
    }
    encoders["namesakes"] = silent(table.families["namesakes"][1].shape[1], ENCODING)
    return model_of(guess, EvidenceNetwork(encoders, *guess[1:]), silent(table.competition.shape[1], 1))


def fit_early(guess: DuplicateModel) -> DuplicateModel:
    """The first model with rates, and with pairs of clusters."""
    table = Table(generated_examples(guess, range(4000, 4900)))
    evidence = fit_evidence(table, 5000)
    return model_of(guess.weights.first_guess.network(), evidence, fit_competition(table, evidence, 2000))


def refit(model: DuplicateModel, examples: list[list[Examples]]) -> DuplicateModel:
    table, (guess, start, _) = Table(examples), model.weights.networks()
    fits = in_processes(
        partial(fit_evidence, table, 16_000, start=start, seed=seed, rate=0.003) for seed in (0, 1)
    )
    evidence = mean_network(fits)
    return model_of(guess, evidence, fit_competition(table, evidence, 6000))


def mean_model(models: Sequence[DuplicateModel]) -> DuplicateModel:
    """Of models that were fitted one from the other."""
    guesses, evidence, competitions = zip(*(model.weights.networks() for model in models), strict=True)
    inner, biases, outer = zip(*competitions, strict=True)
    competition = Perceptron(np.hstack(inner), np.concatenate(biases), np.vstack(outer) / len(models))
    return model_of(guesses[0], mean_network(evidence), competition)


def fit_without(
    domain: str | None, model: DuplicateModel, table: Table, of_series: np.ndarray
) -> DuplicateModel:
    """Two short fits, of which half is kept, so that no set's habits take over. `table` starts with the sets.

    One fit leaves out the graphs that `of_series` marks, which teach to doubt any difference between names.
    """
    guess, start, _ = model.weights.networks()
    everything, fits = np.pad(shares_without(domain), (0, table.graph_count - len(VERSIONS))), []
    for shares in (everything, np.where(of_series, -1, everything)):
        evidence = fit_evidence(table, 4000, start=start, shares=shares, rate=0.0008)
        fits.append(model_of(guess, evidence, fit_competition(table, evidence, 5000, shares)))
    return mean_model([model, mean_model(fits)])
