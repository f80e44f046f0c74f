"""Fits the starting model of `dedupe`, and for the benchmarks one model without each domain.

Each stage clusters new graphs with the model so far, and fits the next on the pairs that came up. Only the
last stage sees a labelled set.
"""

import argparse
import multiprocessing
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from benchmarks.dedupe_data import DOMAINS, left_out_path
from reldc_neo4j.compute.threads import single_threaded_blas
from reldc_neo4j.duplicates.auto.model import STARTING_MODEL, DuplicateModel, Networks, NetworkWeights
from reldc_neo4j.duplicates.auto.network import EvidenceNetwork, Perceptron
from reldc_neo4j.duplicates.auto.rates import RATE_FEATURES
from scripts.starting_model.by_cosine import by_cosine
from scripts.starting_model.examples import Examples, collect
from scripts.starting_model.fitting import ENCODING, Table, fit_competition, fit_evidence
from scripts.starting_model.graphs import Style, generate
from scripts.starting_model.labelled import VERSIONS, labelled_graph, shares_without

_jobs: list[Callable] = []


def in_processes(jobs: Iterable[Callable]) -> list:
    """Forked, so that the jobs share the examples and are not pickled."""
    _jobs[:] = jobs
    with multiprocessing.get_context("fork").Pool() as pool:
        return pool.map(_run, range(len(_jobs)), 1)


def _run(number: int) -> object:
    return _jobs[number]()


def model_of(*networks) -> DuplicateModel:
    return DuplicateModel(weights=NetworkWeights.of(Networks(*networks)))


def generated_examples(
    model: DuplicateModel, seeds: range, style: Style = "any", delay: float = 2.5
) -> list[list[Examples]]:
    print(f"Clustering {len(seeds)} generated graphs", flush=True)
    return in_processes(
        lambda seed=seed: collect(generate(seed, style), model, 120, delay * (seed % 4 == 3))
        for seed in seeds
    )


def labelled_examples(model: DuplicateModel) -> list[list[Examples]]:
    print(f"Clustering {len(VERSIONS)} versions of the labelled sets", flush=True)
    return in_processes(
        lambda one=one: collect(labelled_graph(*one), model, 1500 if one[1] == "whole" else 500)
        for one in VERSIONS
    )


def _first_model(table: Table, steps: int) -> DuplicateModel:
    """The first guess alone: zeros stand for the rates, the namesakes and the competition."""
    guess = fit_evidence(table, steps, first_guess=True)

    def silent(inputs: int, outputs: int) -> Perceptron:
        return Perceptron(np.zeros((inputs, 1)), np.zeros(1), np.zeros((1, outputs)))

    encoders = {
        family: one._replace(inner=np.pad(one.inner, ((0, RATE_FEATURES), (0, 0))))
        for family, one in guess.encoders.items()
    }
    encoders["namesakes"] = silent(table.families["namesakes"][1].shape[1], ENCODING)
    return model_of(guess, EvidenceNetwork(encoders, *guess[1:]), silent(table.competition.shape[1], 1))


def fit_on_generated(steps: int) -> tuple[DuplicateModel, list[list[Examples]]]:
    """Also returns the last examples."""
    first = generated_examples(by_cosine(), range(120), delay=0)
    table = Table(first + generated_examples(_first_model(Table(first), steps // 2), range(200, 600)))
    guess, evidence = in_processes(partial(fit_evidence, table, steps, first) for first in (True, False))
    model = model_of(guess, evidence, fit_competition(table, evidence, steps // 2))
    table = Table(examples := generated_examples(model, range(1000, 1900)))
    evidence = fit_evidence(table, steps, start=evidence)
    return model_of(guess, evidence, fit_competition(table, evidence, steps // 2)), examples


def fit_without(domain: str | None, model: DuplicateModel, table: Table, steps: int) -> DuplicateModel:
    """`table` starts with the labelled sets."""
    shares = np.pad(shares_without(domain), (0, table.graph_count - len(VERSIONS)))
    guess, evidence, _ = model.weights.networks()
    evidence = fit_evidence(table, 2 * steps, start=evidence, shares=shares)
    return model_of(guess, evidence, fit_competition(table, evidence, steps // 2, shares))


@single_threaded_blas()
def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=5000, help="Of a fit; the last takes twice as many.")
    steps = parser.parse_args().steps
    model, examples = fit_on_generated(steps)
    examples += generated_examples(model, range(2000, 3300))
    examples += generated_examples(model, range(4000, 4600), "variants", delay=0)
    examples += generated_examples(model, range(5000, 9000), "handful", delay=0)
    table = Table(labelled_examples(model) + examples)
    paths = {None: STARTING_MODEL} | {domain: left_out_path(domain) for domain in DOMAINS.values()}
    models = in_processes(partial(fit_without, domain, model, table, steps) for domain in paths)
    for path, fitted in zip(paths.values(), models, strict=True):
        path.write_text(fitted.model_dump_json() + "\n")
        print(f"Wrote {path}")


if __name__ == "__main__":
    main()
