"""Fits the networks for graphs with unique names, and for the benchmarks one set without each domain.

It starts from the starting model, and learns from real and generated graphs whose equal names are joined.

python -m scripts.starting_model.variants
"""

import random
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.dedupe_data import DOMAINS, EXTRACTED, MERGED, LabelledGraph, left_out_path, load_set
from reldc_neo4j.compute.threads import single_threaded_blas
from reldc_neo4j.config import DuplicateRule
from reldc_neo4j.duplicates.auto.model import VARIANTS_MODEL, DuplicateModel, starting_model
from scripts.starting_model import tables
from scripts.starting_model.examples import Examples, collect
from scripts.starting_model.extractions import extraction
from scripts.starting_model.fitting import Table, fit_competition, fit_evidence
from scripts.starting_model.graphs import generate
from scripts.starting_model.stages import in_processes, mean_model, model_of

_OWN_SETS = EXTRACTED | MERGED
_JOINED_SETS = (
    "dwie",
    "biored",
    "novels",
    "letters",
    "fincen-banks",
    "citeseer",
    "uk-donors",
    "chicago-sites",
)
_GENERATED = {extraction: 2, tables.glossary: 2, tables.catalogue: 1}
_GENERATED_GRAPHS = 100
_MOST_NODES = 4000
_REAL_SHARE = 0.7
_STEPS = 1500
_SEED = 7  # not that of the benchmarks


def as_extracted(graph: LabelledGraph, seed: int) -> LabelledGraph:
    """With equal names joined, only the texts, and a type that is often chosen otherwise."""
    rng = random.Random(seed)
    looseness = rng.uniform(0.1, 0.5)
    frequencies = {letter * 4: rng.random() ** 3 for letter in "ABCDEFGHI"[: rng.randint(3, 9)]}
    usual_types = {}

    def typed(row: dict) -> dict:
        [drawn] = rng.choices(list(frequencies), list(frequencies.values()))
        usual = usual_types.setdefault(graph.truth.get(row["id"], row["id"]), drawn)
        return row | {"loose type": drawn if rng.random() < looseness else usual}

    def match(rule: DuplicateRule) -> dict:
        name, *others = rule.match
        texts = [other for other in others if rule.match[other] == "text"]
        return {name: "text", "loose type": "code"} | dict.fromkeys(texts, "text")

    joined = graph.with_equal_names_joined().with_rules(lambda rule: {"match": match(rule)})
    return replace(joined, nodes={label: list(map(typed, rows)) for label, rows in joined.nodes.items()})


def _real_graphs() -> Iterator[tuple[str, float, LabelledGraph]]:
    """Each with its domain, and how much it counts."""
    for name in (*_OWN_SETS, *_JOINED_SETS):
        graph = load_set(name)
        if len(graph.truth) > _MOST_NODES:
            graph = graph.sampled(_MOST_NODES / len(graph.truth), _SEED)
        if name in _OWN_SETS:
            yield DOMAINS[name], 1.0, graph
        if name not in EXTRACTED:
            yield DOMAINS[name], 0.5 if name in MERGED else 0.25, as_extracted(graph, _SEED + len(name))


def _generated_examples(seed: int, model: DuplicateModel) -> list[Examples]:
    graph = generate(seed, _GENERATED)
    return collect(as_extracted(graph, seed) if seed % 2 else graph.with_equal_names_joined(), model, 120)


def _fit(table: Table, weights: list[float], seed: int) -> DuplicateModel:
    """`weights` are those of the real graphs, which come first; 0 leaves one out."""
    shares = np.where(weights, _REAL_SHARE * np.array(weights) / sum(weights), -1)
    shares = np.pad(shares, (0, table.graph_count - len(shares)))
    guess, start, _ = starting_model().weights.networks()
    evidence = fit_evidence(table, _STEPS, start=start, shares=shares, seed=seed, rate=0.002)
    return model_of(guess, evidence, fit_competition(table, evidence, _STEPS, shares))


def fit_variants() -> dict[str | None, DuplicateModel]:
    """By the domain that each leaves out. A second pass meets the clusters that the first one makes."""
    real = list(_real_graphs())
    domains = [None, *dict.fromkeys(_OWN_SETS.values())]
    models = dict.fromkeys(domains, starting_model().model_copy(update={"for_variants": False}))
    for turn in range(2):
        seeds = range(70_000 + turn * _GENERATED_GRAPHS, 70_000 + (turn + 1) * _GENERATED_GRAPHS)
        jobs = [partial(collect, graph, models.get(domain, models[None]), 1500) for domain, _, graph in real]
        table = Table(
            in_processes(jobs + [partial(_generated_examples, seed, models[None]) for seed in seeds])
        )

        def fit_without(left_out: str | None, table: Table = table, seeds: int = turn + 1) -> DuplicateModel:
            weights = [weight * (domain != left_out) for domain, weight, _ in real]
            return mean_model([_fit(table, weights, seed) for seed in range(seeds)])

        models = dict(
            zip(domains, in_processes(partial(fit_without, domain) for domain in domains), strict=True)
        )
    return models


@single_threaded_blas()
def main() -> None:
    for domain, model in fit_variants().items():
        path = left_out_path(f"variants-{domain}") if domain else VARIANTS_MODEL
        path.write_text(model.model_dump_json(include={"format", "weights"}) + "\n")
        print(f"Wrote {path}")


if __name__ == "__main__":
    main()
