"""The adaptive paper's experiments on the movies, without Neo4j: Figure 12, and the noise of Figure 15.

python -m benchmarks.resolve_adaptive [fractions | noise] [--repeats N]
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from benchmarks.resolve_data import load_case, read_truth, true_targets
from reldc_neo4j.compute.arrays import Floats, Ints, starts_of
from reldc_neo4j.config.model import GraphSettings
from reldc_neo4j.evaluation.reference_metrics import top_credit
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.choices import Choices, ReferenceKind
from reldc_neo4j.references.collect import NEW, References
from reldc_neo4j.references.papers import learn_path_types, weigh_by_paths
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.task import ResolveTask
from reldc_neo4j.references.train import train
from reldc_neo4j.references.training.properties import NodeProperties
from reldc_neo4j.references.training.training_graph import UNKNOWN, LabelledChoices
from reldc_neo4j.references.weigh import weigh

SET, LINK = "movie-directors", "DIRECTED"
FRACTIONS = (0.1, 0.25, 0.5, 0.75, 1.0)
NOISE_FRACTION, NOISE_LEVELS = 0.5, (0, 1, 2, 3, 4)

# From a training draw, and a test draw's graph and choices, to the weight of each test option.
Column = Callable[[LabelledChoices, Graph, Choices, ResolveSettings], Floats]


def paper_model(
    model: str, training: LabelledChoices, graph: Graph, choices: Choices, settings: ResolveSettings
) -> Floats:
    settings, learned = replace(settings, model=model), None
    if model in ("ptm", "hm1", "hm2"):
        learned = learn_path_types([training], settings, GraphSettings())
    *_, iteration = weigh_by_paths(graph, choices, settings, GraphSettings(), learned)
    return iteration.weights


def auto_model(
    training: LabelledChoices, graph: Graph, choices: Choices, settings: ResolveSettings
) -> Floats:
    """It needs no training draw: it hides links of the test graph. Like the others, it sees no properties."""
    rows, places = np.full(len(choices), NEW), np.full(len(choices.options), NEW)
    on_options = (np.full(len(places), np.nan), np.zeros(len(places)), places)
    references = References(
        choices,
        [None],
        [None] * len(rows),
        np.zeros_like(rows),
        rows,
        np.full(len(rows), UNKNOWN),
        *on_options,
    )
    task = ResolveTask(graph, references, NodeProperties({}, {}), GraphSettings())
    *_, iteration = weigh(task, settings, train(task, settings).model)
    return iteration.weights


COLUMNS: dict[str, Column] = {
    name: partial(paper_model, name) for name in ("wm", "ptm", "hm1", "hm2", "dice")
} | {"auto": auto_model}


@dataclass(frozen=True)
class Movies:
    graph: Graph  # with every director's link
    sizes: Ints  # the set's option counts
    decoys: Ints  # who may be a wrong option


def load_movies(decoys: str = "directors") -> Movies:
    """Wrong options are directors, as in the set, or any people, as in RelDC's experiment 10."""
    case = load_case(SET)
    choices, directors = case.references.choices, true_targets(case, read_truth(SET))
    graph = case.graph.adding(LINK, directors, choices.contexts)
    pools = {
        "directors": np.unique(graph.sources[graph.has_type(LINK)]),
        "people": np.flatnonzero(graph.has_label("Person")),
    }
    return Movies(graph, choices.sizes, pools[decoys])


def draw(
    movies: Movies, fraction: float, rng: np.random.Generator
) -> tuple[LabelledChoices, LabelledChoices]:
    """For training and for testing. They share no reference up to a half, and as few as possible beyond."""
    links = rng.permutation(np.flatnonzero(movies.graph.has_type(LINK)))
    count = round(fraction * len(links))
    return make_uncertain(movies, links[:count], rng), make_uncertain(movies, links[-count:], rng)


def make_uncertain(movies: Movies, links: Ints, rng: np.random.Generator) -> LabelledChoices:
    graph, directed = movies.graph, movies.graph.has_type(LINK)
    people, films = graph.sources[directed], graph.targets[directed]
    sizes, options = rng.choice(movies.sizes, len(links)), []
    for link, size in zip(links, sizes, strict=True):
        own = people[films == graph.targets[link]]
        drawn = rng.choice(movies.decoys, size + len(own), replace=False)
        wrong = [person for person in drawn if person not in own][: size - 1]
        options += sorted([graph.sources[link], *wrong])
    kinds = [ReferenceKind("directed", LINK, "from_target")]
    choices = Choices(graph.targets[links], starts_of(sizes), np.array(options), np.zeros_like(links), kinds)
    return LabelledChoices(
        graph.keeping(~np.isin(np.arange(len(directed)), links)), choices, graph.sources[links]
    )


def with_noise(
    labelled: LabelledChoices, level: int, share: float, rng: np.random.Generator
) -> LabelledChoices:
    """A share of the choices get `level` meaningless relationships from the context to wrong options."""
    choices = labelled.choices
    rows = np.repeat(np.flatnonzero(rng.random(len(choices)) < share), level)
    wrong = choices.options[choices.options != labelled.answers[choices.owners]]
    picks = choices.starts[rows] - rows + rng.integers(choices.sizes[rows] - 1)
    return replace(labelled, graph=labelled.graph.adding("NOISE", choices.contexts[rows], wrong[picks]))


def accuracy(
    column: Column, training: LabelledChoices, test: LabelledChoices, settings: ResolveSettings
) -> float:
    """A tie of k options earns 1/k."""
    choices = test.choices
    weights = column(training, test.graph, choices, settings)
    return float(top_credit(choices.starts, weights, choices.options == test.answers[choices.owners]).mean())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("experiment", nargs="?", choices=["fractions", "noise", "both"], default="both")
    parser.add_argument("--repeats", type=int, default=10)
    parser.add_argument("--models", nargs="+", choices=list(COLUMNS), default=list(COLUMNS))
    parser.add_argument("--decoys", choices=["directors", "people"], default="directors")
    parser.add_argument("--levels", nargs="+", type=int, default=NOISE_LEVELS)
    parser.add_argument("--noisy-share", type=float, default=1.0, help="of the choices")
    parser.add_argument("--max-length", type=int, default=ResolveSettings.max_length)
    parser.add_argument("--threads", type=int)
    given = parser.parse_args()
    movies, settings = (
        load_movies(given.decoys),
        ResolveSettings(max_length=given.max_length, threads=given.threads),
    )

    def pair(repeat: int, fraction: float, level: int) -> list[LabelledChoices]:
        rng = np.random.default_rng(repeat)
        return [
            with_noise(labelled, level, given.noisy_share, rng) for labelled in draw(movies, fraction, rng)
        ]

    tables = {
        "fractions": [(fraction, fraction, 0) for fraction in FRACTIONS],
        "noise": [(level, NOISE_FRACTION, level) for level in given.levels],
    }
    for title, rows in tables.items():
        if given.experiment not in (title, "both"):
            continue
        print(f"\n| {title} | {' | '.join(given.models)} |\n{'|---' * (len(given.models) + 1)}|")
        for name, fraction, level in rows:
            pairs = (pair(repeat, fraction, level) for repeat in range(given.repeats))
            scores = [[accuracy(COLUMNS[model], *both, settings) for model in given.models] for both in pairs]
            print(f"| {name} | {' | '.join(f'{mean:.3f}' for mean in np.mean(scores, axis=0))} |", flush=True)


if __name__ == "__main__":
    main()
