"""The experiments of the three papers on clustering, each by its own protocol. Needs no Neo4j.

python -m benchmarks.clustering_papers [collective] [partition] [propagate] [--json]
"""

import argparse
import random
import string
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.dedupe_data import (
    DATA,
    LabelledGraph,
    left_out_model,
    load_set,
    read_rows,
    score,
    scored_labels,
)
from benchmarks.dedupe_processes import print_rows
from benchmarks.dedupe_quality import best_f1
from reldc_neo4j import CollectiveSettings, PartitionSettings, PropagateSettings, parse_config
from reldc_neo4j.duplicates.methods import cluster, cluster_as_published
from reldc_neo4j.evaluation.metrics import cluster_metrics

Row = dict[str, object]
_DIRECTORS = parse_config("""graph = { key = "id" }
duplicates.directors = { label = "Director", match = { name = "text" } }""")
_UNCERTAIN = 0.05  # of the directors
_MEASURES = ("cluster_entropy", "entity_entropy", "diversity", "dispersion")


def collective() -> Iterator[Row]:
    """Table 1. The paper clusters only the authors, and takes the best threshold."""
    graph = load_set("citeseer")
    rule = graph.config.duplicates["author"]
    versions = {
        "F1": rule,
        "F1 where two authors of a paper may be one": rule.model_copy(update={"distinct_within": []}),
    }
    configs = {
        name: graph.config.model_copy(update={"duplicates": {"author": own}})
        for name, own in versions.items()
    }
    problems = {name: replace(graph, config=config).problem() for name, config in configs.items()}
    for model, settings in {
        "ATTR*": CollectiveSettings(alpha=0, bootstrap=False),
        "GBC, neighbourhood": CollectiveSettings(),
        "GBC, edge detail": CollectiveSettings(graph_similarity="edge_detail"),
    }.items():
        yield {"model": model} | {name: best_f1(graph, own, settings) for name, own in problems.items()}


def uncertain_directors(sizes: tuple[int, ...], rng: random.Random) -> LabelledGraph:
    """Each film of a chosen director gets a node of its own, with a name that a group of directors share."""
    folder = DATA / "movie-directors"
    files = {path.stem: read_rows(path) for path in sorted((folder / "graph").glob("*.csv"))}
    nodes = {label: files.pop(label) for label in ("Movie", "Person", "Studio", "ReldcChoice")}
    links = {kind: [(row[":START_ID"], row[":END_ID"]) for row in rows] for kind, rows in files.items()}
    movie_of = {choice: movie for movie, choice in links.pop("RELDC_CHOICE")}
    del nodes["ReldcChoice"], links["RELDC_OPTION"]
    links["DIRECTED"] += [(row["target"], movie_of[row["choice"]]) for row in read_rows(folder / "truth.csv")]
    directors = sorted({person for person, _ in links["DIRECTED"]})
    waiting, names = rng.sample(directors, round(_UNCERTAIN * len(directors))), {}
    while len(waiting) >= (size := rng.choice(sizes)):
        name = "".join(rng.choices(string.ascii_lowercase, k=12))
        names |= {waiting.pop(): name for _ in range(size)}
    films = {
        f"{person} of {movie}": (person, movie) for person, movie in links["DIRECTED"] if person in names
    }
    links = {kind: [ends for ends in own if ends[0] not in names] for kind, own in links.items()}
    links["DIRECTED"] += [(node, movie) for node, (_, movie) in films.items()]
    nodes["Director"] = [{"id": node, "name": names[person]} for node, (person, _) in films.items()]
    return LabelledGraph(_DIRECTORS, nodes, links, {node: person for node, (person, _) in films.items()})


def partition() -> Iterator[Row]:
    """Section 5.2: groups of two whose number is known, and groups of two to four with a threshold."""
    rng, uncut = random.Random(0), PartitionSettings(merge_trivial=False)
    by_length = {
        f"paths up to {length}": replace(uncut, parts=2, max_length=length) for length in (2, 4, 5, 6)
    }
    by_threshold = {f"threshold {cost}": replace(uncut, threshold=cost) for cost in (0.01, 0.1, 0.5, 1.0)}
    for sizes, runs in (((2,), by_length), ((2, 3, 4), by_threshold | {"its own threshold": uncut})):
        graph = uncertain_directors(sizes, rng)
        problem = graph.problem()
        names = problem.rules[0].columns["name"]
        groups = {name: rng.choice(sizes) for name in sorted(set(names))}
        found = {
            "baseline 1, one cluster": names,
            "baseline 2, at random": [f"{name} {rng.randrange(groups[name])}" for name in names],
        }
        for run, settings in runs.items():
            found[run], entities = scored_labels(graph.truth, problem, cluster(problem, settings))
        for run, labels in found.items():
            measures = vars(cluster_metrics(np.array(labels), entities))
            yield {"groups of": ", ".join(map(str, sizes)), "run": run} | {
                name: measures[name] for name in _MEASURES
            }


def propagate() -> Iterator[Row]:
    """Table 7's baseline, and each component in turn, at the thresholds that the whole method chooses."""
    graph = load_set("cora")
    problem = graph.problem()
    whole = PropagateSettings(
        thresholds=cluster_as_published(problem, PropagateSettings(), model=left_out_model("cora"))[1]
    )
    unrelated = replace(graph, links={}).problem()
    plain = replace(
        whole, propagation=False, enrichment=False, person_constraints=False, value_constraints=False
    )
    for run, (own, settings) in {
        "IndepDec: values alone": (unrelated, plain),
        "and relationships": (problem, plain),
        "and propagation": (problem, replace(plain, propagation=True)),
        "and enrichment": (problem, replace(plain, propagation=True, enrichment=True)),
        "and constraints: DepGraph": (problem, whole),
        "IndepDec at the paper's 0.85": (unrelated, replace(plain, thresholds={}, threshold=0.85)),
        "DepGraph at the paper's 0.85": (problem, PropagateSettings(threshold=0.85)),
    }.items():
        found = score(graph.truth, own, cluster(own, settings))
        yield {"run": run, "precision": found.precision, "recall": found.recall, "F1": found.f1}


PAPERS = {"collective": collective, "partition": partition, "propagate": propagate}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("papers", nargs="*", help=f"Any of {', '.join(PAPERS)}. Default: all.")
    parser.add_argument("--json", action="store_true")
    arguments = parser.parse_args()
    if unknown := set(arguments.papers) - set(PAPERS):
        parser.error(f"{min(unknown)} is not one of {', '.join(PAPERS)}")
    for name in arguments.papers or PAPERS:
        print_rows(list(PAPERS[name]()), arguments.json)


if __name__ == "__main__":
    main()
