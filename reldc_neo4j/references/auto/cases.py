"""Picks the training cases within a budget, and turns them into one table of features."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import (
    Float32s,
    Ints,
    row_sums,
    starts_of,
)
from reldc_neo4j.progress import Advance
from reldc_neo4j.references.auto.features import Feature, RoundFeatures
from reldc_neo4j.references.auto.gradient_descent import TrainingCases
from reldc_neo4j.references.auto.network import Scaling, fit_scaling
from reldc_neo4j.references.auto.rounds import undecided
from reldc_neo4j.references.training.training_graph import NOBODY, UNKNOWN, TrainingGraph

# The cases, and their options: as many as one graph has, within these bounds.
_LEAST_CASES_WANTED = 30_000
_MOST_CASES_WANTED = 100_000
_LEAST_OPTIONS_WANTED = 180_000
_MOST_OPTIONS_WANTED = 400_000
# The options of all training graphs together. The first round scores every one.
_MOST_OPTIONS = 3_000_000
_ROWS_FOR_SCALING = 60_000
_SCALING_SAMPLE = 20_000
LEAST_CASES = 200  # with fewer, no ranker is trained
_LEAST_NOBODIES = 10  # with fewer cases that mean nobody, the ranker never answers "none of these"


class ChosenCases(NamedTuple):
    graphs: list[TrainingGraph]
    rows: list[Ints]  # of each graph's cases
    contexts: Ints  # of all cases
    none_possible: bool


def choose_cases(offered: Iterable[TrainingGraph], kind: int) -> ChosenCases | None:
    """None if there are too few."""
    if not (graphs := within_budget(offered)):
        return None
    nobodies = sum(int(((graph.answers == NOBODY) & (graph.choices.sizes > 0)).sum()) for graph in graphs)
    none_possible = nobodies >= _LEAST_NOBODIES
    rows = [_rows_to_learn_from(graph, kind, none_possible) for graph in graphs]
    links = np.hstack(
        [
            (graph.choices.contexts[case_rows], graph.answers[case_rows])
            for graph, case_rows in zip(graphs, rows, strict=True)
        ]
    )
    # A link that was hidden twice counts once.
    is_enough = np.unique(links, axis=1).shape[1] >= LEAST_CASES
    return ChosenCases(graphs, rows, links[0], none_possible) if is_enough else None


def within_budget(offered: Iterable[TrainingGraph]) -> list[TrainingGraph]:
    """The first training graphs, until they hold enough cases or too many options."""
    graphs = []
    cases = case_options = all_options = 0
    for training_graph in offered:
        graphs.append(training_graph)
        sizes = training_graph.choices.sizes
        is_case = (training_graph.answers != UNKNOWN) & (sizes > 0)
        cases += int(is_case.sum())
        case_options += int(sizes[is_case].sum())
        all_options += int(sizes.sum())
        cases_wanted = np.clip(len(sizes), _LEAST_CASES_WANTED, _MOST_CASES_WANTED)
        options_wanted = np.clip(sizes.sum(), _LEAST_OPTIONS_WANTED, _MOST_OPTIONS_WANTED)
        if cases >= cases_wanted or case_options >= options_wanted or all_options >= _MOST_OPTIONS:
            break
    return graphs


def _rows_to_learn_from(training_graph: TrainingGraph, kind: int, none_possible: bool) -> Ints:
    """Where "none of these" is possible, it is also the answer when the options miss the target."""
    rows = undecided(training_graph, kind, none_possible)
    known = (
        training_graph.answers != UNKNOWN
        if none_possible
        else row_sums(training_graph.choices.starts, training_graph.right) > 0
    )
    rows = rows[known[rows]]
    return rows[:: 1 + training_graph.choices.sizes[rows].sum() // _MOST_OPTIONS_WANTED]


def gather_cases(
    each_round_features: Iterable[RoundFeatures], case_rows: list[Ints], none_possible: bool, advance: Advance
) -> tuple[list[Feature], Scaling, TrainingCases]:
    """The first graphs fix the scaling, so that later ones keep only the columns that it uses."""
    posed = []
    tables = list[Float32s]()
    scaling = None
    for number, (round_features, rows) in enumerate(zip(each_round_features, case_rows, strict=True), 1):
        posed.append(round_features.training_graph.take(rows))
        tables += round_features.each(rows, scaling or np.asarray)
        count = sum(map(len, tables))
        if scaling is None and (count >= _ROWS_FOR_SCALING or number == len(case_rows)):
            scaling = fit_scaling(
                np.concatenate([table[:: 1 + count // _SCALING_SAMPLE] for table in tables])
            )
            tables = list(map(scaling, tables))
        advance(1)
    assert scaling is not None
    importance = np.concatenate([training_graph.importance for training_graph in posed])
    cases = TrainingCases(
        starts_of(np.concatenate([training_graph.choices.sizes for training_graph in posed])),
        np.concatenate(tables),
        np.concatenate([training_graph.right for training_graph in posed]),
        importance / importance.mean(),
        none_possible,
    )
    return round_features.features(), scaling, cases
