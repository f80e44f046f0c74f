"""The adaptive paper's experiments on the movies, without Neo4j.

python -m benchmarks.resolve_adaptive [fractions] [types] [protocol] [noise] [--repeats N]

`fractions` is its table II, `types` its figures 12 to 14 and 17 to 19, and `noise` its figure 15.
`protocol` varies what the paper leaves open.
"""

import argparse
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from benchmarks.resolve_data import load_case, read_truth, true_targets
from reldc_neo4j.compute.arrays import Floats, Ints, starts_of
from reldc_neo4j.config.model import GraphSettings
from reldc_neo4j.evaluation.metrics import top_credit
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
    sizes: Ints  # the set's option counts, which follow the paper's distribution


@dataclass(frozen=True)
class Protocol:
    types: tuple[str, ...] = (LINK,)  # of the links that are made uncertain
    fraction: float = 0.5
    # Who may be a wrong option: any node of the right one's label, or only one with a link of the type.
    decoys: str = "people"
    options: int | None = None  # of each reference; by default as in the set
    max_length: int = ResolveSettings.max_length
    noise: int = 0
    only_connected: bool = False  # scores only the films that have another relationship


def load_movies() -> Movies:
    case = load_case(SET)
    choices, directors = case.references.choices, true_targets(case, read_truth(SET))
    return Movies(case.graph.adding(LINK, directors, choices.contexts), choices.sizes)


def draw(movies: Movies, protocol: Protocol, rng: np.random.Generator) -> list[LabelledChoices]:
    """For training and for testing. They share no reference up to a half, and as few as possible beyond."""
    links = rng.permutation(np.flatnonzero(sum(map(movies.graph.has_type, protocol.types))))
    count = round(protocol.fraction * len(links))
    drawn = [make_uncertain(movies, protocol, own, rng) for own in (links[:count], links[-count:])]
    return [with_noise(labelled, protocol.noise, rng) for labelled in drawn]


def make_uncertain(
    movies: Movies, protocol: Protocol, links: Ints, rng: np.random.Generator
) -> LabelledChoices:
    graph, linked, pools = movies.graph, defaultdict(set), []
    kinds = np.array([protocol.types.index(graph.type_names[own]) for own in graph.types[links]])
    for kind, name in enumerate(protocol.types):
        sources, films = (ends[graph.has_type(name)] for ends in (graph.sources, graph.targets))
        for source, film in zip(sources.tolist(), films.tolist(), strict=True):
            linked[kind, film].add(source)
        alike = np.flatnonzero(graph.node_labels == graph.node_labels[sources[0]])
        pools.append(alike if protocol.decoys == "people" else np.unique(sources))
    sizes, options = rng.choice([protocol.options] if protocol.options else movies.sizes, len(links)), []
    for link, kind, size in zip(links, kinds, sizes, strict=True):
        own = linked[kind, graph.targets[link]]
        drawn = rng.choice(pools[kind], size + len(own), replace=False)
        options += sorted([graph.sources[link], *[node for node in drawn if node not in own][: size - 1]])
    meanings = [ReferenceKind(name.lower(), name, "from_target") for name in protocol.types]
    choices = Choices(graph.targets[links], starts_of(sizes), np.array(options), kinds, meanings)
    certain = graph.keeping(~np.isin(np.arange(len(graph.types)), links))
    return LabelledChoices(certain, choices, graph.sources[links])


def with_noise(labelled: LabelledChoices, level: int, rng: np.random.Generator) -> LabelledChoices:
    """Each choice gets `level` meaningless relationships from the context to wrong options."""
    choices = labelled.choices
    rows = np.repeat(np.arange(len(choices)), level)
    wrong = choices.options[choices.options != labelled.answers[choices.owners]]
    picks = choices.starts[rows] - rows + rng.integers(choices.sizes[rows] - 1)
    return replace(labelled, graph=labelled.graph.adding("NOISE", choices.contexts[rows], wrong[picks]))


def accuracy(column: Column, training: LabelledChoices, test: LabelledChoices, protocol: Protocol) -> float:
    """A tie of k options earns 1/k."""
    choices, graph = test.choices, test.graph
    weights = column(training, graph, choices, ResolveSettings(max_length=protocol.max_length))
    credit = top_credit(choices.starts, weights, choices.options == test.answers[choices.owners])
    is_connected = np.isin(choices.contexts, np.append(graph.sources, graph.targets))
    return float(credit[is_connected | (not protocol.only_connected)].mean())


EXPERIMENTS: dict[str, dict[str, Protocol]] = {
    "fractions": {str(fraction): Protocol(fraction=fraction) for fraction in (0.1, 0.25, 0.5, 0.75, 1.0)},
    "types": {
        "producers": Protocol(("PRODUCED",)),
        "studios": Protocol(("MADE",)),
        "directors and producers": Protocol((LINK, "PRODUCED")),
        "directors and studios": Protocol((LINK, "MADE")),
    },
    "protocol": {
        "wrong options are directors": Protocol(decoys="directors"),
        "2 options": Protocol(options=2),
        "paths up to 4": Protocol(max_length=4),
        "paths up to 7": Protocol(max_length=7),
        "only films with another link": Protocol(only_connected=True),
    },
    "noise": {str(level): Protocol(noise=level) for level in (1, 4)},
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("experiments", nargs="*", help=f"Any of {', '.join(EXPERIMENTS)}. Default: all.")
    parser.add_argument("--repeats", type=int, default=10)
    parser.add_argument("--models", nargs="+", choices=list(COLUMNS), default=list(COLUMNS)[:-1])
    given, movies = parser.parse_args(), load_movies()
    if unknown := set(given.experiments) - set(EXPERIMENTS):
        parser.error(f"{min(unknown)} is not one of {', '.join(EXPERIMENTS)}")
    for title in given.experiments or EXPERIMENTS:
        print(f"\n| {title} | {' | '.join(given.models)} |\n{'|---' * (len(given.models) + 1)}|")
        for name, protocol in EXPERIMENTS[title].items():
            draws = (draw(movies, protocol, np.random.default_rng(seed)) for seed in range(given.repeats))
            scores = [[accuracy(COLUMNS[model], *both, protocol) for model in given.models] for both in draws]
            print(f"| {name} | {' | '.join(f'{mean:.3f}' for mean in np.mean(scores, axis=0))} |", flush=True)


if __name__ == "__main__":
    main()
