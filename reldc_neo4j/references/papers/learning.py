"""Learns the weights of path types from choices whose answers are known (adaptive paper, section 3.3)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, rows_of, scramble
from reldc_neo4j.config.model import GraphSettings
from reldc_neo4j.errors import ConfigError, DataError
from reldc_neo4j.paths.network import Network, build_network
from reldc_neo4j.paths.path_store import PathStore
from reldc_neo4j.paths.path_types import PathType, count_types, places_in
from reldc_neo4j.paths.step_types import classify_steps
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.references.papers.path_type_model import PathTypeModel, WeightedType
from reldc_neo4j.references.papers.patterns import allowed_paths
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.training.training_graph import LabelledChoices

# Feature selection for the linear program: which path types it may weigh.
#
# Given hundreds of types, it would give weight to those that favour the true options by luck.

MOST_TYPES = 500
_STANDARD_ERRORS = 2
_FEWEST_REFERENCES = 100  # below this, even a good type cannot show that it beats chance


def significant_types(types: list[PathType], gaps: sparse.csr_array, references: Ints) -> Ints:
    """The places of the types that pass a sign test by count or by probability, and of their prefixes.

    `gaps` has a row for each pair of options, and the columns of both measures. The pairs of one
    reference share their true option, so together they make one observation.
    """
    distinct, rows = np.unique(references, return_inverse=True)
    pairs = sparse.csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))))
    votes = pairs @ gaps.sign()
    scores = votes.sum(axis=0) / np.sqrt(np.maximum(votes.multiply(votes).sum(axis=0), 1))
    scores = scores.reshape(2, len(types)).max(axis=0)
    best = np.argsort(-scores, kind="stable")[:MOST_TYPES]
    kept = np.zeros(len(types), np.bool_)
    least_score = _STANDARD_ERRORS if len(distinct) >= _FEWEST_REFERENCES else -np.inf
    kept[best] = scores[best] >= least_score
    # Sorted types come after their prefixes.
    for prefix, place in reversed(prefix_pairs(types)):
        kept[prefix] |= kept[place]
    # A prefix must weigh as much as its extension, so one that clearly misleads would decide every tie.
    return np.flatnonzero(kept & (scores > -abs(least_score)))


def prefix_pairs(types: list[PathType]) -> list[tuple[int, int]]:
    """The places of each type's longest prefix among the types, and of the type."""
    places = {path_type: place for place, path_type in enumerate(types)}
    pairs = []
    for place, (reference, steps) in enumerate(types):
        prefixes = ((reference, steps[:size]) for size in range(len(steps) - 1, 0, -1))
        pairs += [(places[prefix], place) for prefix in prefixes if prefix in places][:1]
    return pairs


# Training cases: by how much each type of path favours the true option over a wrong one.

MOST_REFERENCES = 4_000
MOST_PAIRS = 15_000


@dataclass(frozen=True, eq=False)
class OptionPairs:
    """A row for each distinct pair of a true and a wrong option, in an order that only its values decide."""

    references: int
    types: list[PathType]
    counts: sparse.csr_array  # [pair, type]: the true option's c less the wrong one's
    probabilities: sparse.csr_array  # the same of v
    repeats: Floats


def gather_option_pairs(
    labelled_graphs: Sequence[LabelledChoices],
    settings: ResolveSettings,
    graph_settings: GraphSettings,
    progress: Progress,
) -> OptionPairs:
    references = 0
    found = []
    trues = []
    wrongs = []
    first = 0
    for labelled in labelled_graphs:
        network = build_network(labelled.graph, labelled.choices)
        choices = labelled.choices
        owners = rows_of(network.adjacency.option_starts)
        right = choices.options[network.open_options] == labelled.answers[network.open_choices[owners]]
        posed = _sample(network, owners[right], max(MOST_REFERENCES // len(labelled_graphs), 1))
        steps = classify_steps(network)
        path_filter = allowed_paths(network, graph_settings, settings.max_length, steps)
        paths = PathStore(network, settings.search_settings(), settings.threads, 0, posed, path_filter)
        found.append((first, count_types(paths, steps, choices.uniform_weights(), progress)))
        wrong = np.flatnonzero(np.isin(owners, posed) & ~right)
        trues.append(first + np.flatnonzero(right)[np.searchsorted(owners[right], owners[wrong])])
        wrongs.append(first + wrong)
        references = references + len(posed)
        first = first + len(owners)
    types = sorted({path_type for _, part in found for path_type in part.types})
    if not types:
        return OptionPairs(references, [], sparse.csr_array((0, 0)), sparse.csr_array((0, 0)), np.zeros(0))
    rows = np.concatenate([start + part.options for start, part in found])
    columns = np.concatenate([places_in(types, part.types)[part.columns] for _, part in found])
    values = np.concatenate([part.counts for _, part in found] + [part.probabilities for _, part in found])
    places = (np.tile(rows, 2), np.concatenate([columns, columns + len(types)]))
    evidence = sparse.csr_array((_rounded(values), places), shape=(first, 2 * len(types)))
    true = np.concatenate(trues)
    gaps = evidence[true] - evidence[np.concatenate(wrongs)]
    kept = significant_types(types, gaps, true)
    gaps, repeats = _distinct(gaps[:, np.concatenate([kept, kept + len(types)])])
    return OptionPairs(
        references, [types[column] for column in kept], gaps[:, : len(kept)], gaps[:, len(kept) :], repeats
    )


def _sample(network: Network, posed: Ints, most: int) -> Ints:
    """About `most` open choices, drawn by the shape of the graph around them, which no row order changes."""
    if len(posed) <= most:
        return posed
    adjacency = network.adjacency
    shapes = np.diff(adjacency.starts)
    for _ in range(4):
        sums = np.concatenate([[0], np.cumsum(scramble(shapes)[adjacency.neighbours])])
        shapes = scramble(shapes + 1) + np.diff(sums[adjacency.starts])
    lots = shapes[adjacency.first_choice_node + posed]
    drawn: Ints = posed[lots <= np.sort(lots)[most - 1]]
    return drawn


def _rounded(values: Floats) -> Floats:
    """Drops the digits that the order of a sum changes, as they would tip the program to another vertex."""
    return values.astype(np.float32).astype(np.float64)


def _distinct(gaps: sparse.csr_array) -> tuple[sparse.csr_array, Floats]:
    gaps.eliminate_zeros()
    cells = scramble(scramble(gaps.indices.astype(np.int64)) + gaps.data.view(np.int64))
    digests = np.diff(np.concatenate([[0], np.cumsum(cells)])[gaps.indptr])
    filled = np.flatnonzero(np.diff(gaps.indptr))
    _, firsts, repeats = np.unique(digests[filled], return_index=True, return_counts=True)
    distinct = gaps[filled[firsts[:MOST_PAIRS]]]
    distinct.sort_indices()
    return distinct, repeats[:MOST_PAIRS].astype(np.float64)


# The delta-band linear program with the shorter-path constraint (adaptive paper, system 8).

# Many weights give the same slack. This price on what each adds to a case picks small ones, and zeros.
_PRICE = 1e-3
_ZERO = 1e-7


def solve_margins(
    gaps: sparse.csr_array, repeats: Floats, bounded: Bools, ordered: Sequence[tuple[int, int]], delta: float
) -> Floats:
    """The x >= 0 with the least sum of slack in `gaps @ x + slack >= delta`.

    A row counts `repeats` times. x is at most 1 where `bounded`, and x[i] >= x[j] for each ordered pair.
    """
    count = gaps.shape[1]
    sizes = abs(gaps).sum(axis=0) / np.maximum(np.bincount(gaps.indices, minlength=count), 1)
    sizes = np.where(sizes > 0, sizes, 1)
    scaled = gaps @ sparse.diags_array(1 / sizes)
    shorter, longer = np.array(ordered, np.int64).reshape(-1, 2).T
    norms = np.minimum(sizes[shorter], sizes[longer])
    each = np.arange(len(shorter))
    orders = sparse.csr_array(
        (
            np.concatenate([norms / sizes[shorter], -norms / sizes[longer]]),
            (np.concatenate([shorter, longer]), np.tile(each, 2)),
        ),
        shape=(count, len(each)),
    )
    caps = -sparse.eye_array(count, format="csc")[:, np.flatnonzero(bounded)]
    # The dual has a row for each weight instead of one for each case, and solves many times faster.
    # x is in units of delta, so that the solver's tolerances mean the same for every delta.
    most = np.concatenate([repeats, np.full(len(each) + caps.shape[1], np.inf)])
    from scipy.optimize import linprog  # slow to import, and most runs need none of it

    result = linprog(  # type: ignore[call-overload]  # the stubs lack sparse arrays
        np.concatenate([-np.ones(len(repeats)), np.zeros(len(each)), sizes[bounded] / delta]),
        A_ub=sparse.hstack([scaled.T, orders, caps]),
        b_ub=np.where(bounded, _PRICE, 2 * _PRICE),
        bounds=np.column_stack([np.zeros(len(most)), most]),
        method="highs-ds",
    )
    if not result.success:
        raise DataError(f"The weights of the path types cannot be learned: {result.message} Use --model wm.")
    found = -np.asarray(result.ineqlin.marginals, np.float64)
    found = np.where(found > _ZERO, found, 0) * delta / sizes
    return np.where(bounded, np.minimum(found, 1), found)


def learn_path_types(
    labelled_graphs: Sequence[LabelledChoices],
    settings: ResolveSettings,
    graph_settings: GraphSettings,
    progress: Progress = SILENT,
) -> PathTypeModel:
    """Uses the choices that have their answer among several options. With none, the model has no types."""
    model = settings.model
    if model not in ("ptm", "hm1", "hm2"):
        raise ConfigError(f"Path types are learned for ptm, hm1 and hm2, not for {model}.")
    cases = gather_option_pairs(labelled_graphs, settings, graph_settings, progress)
    types = []
    if len(cases.repeats):
        parts = {
            "ptm": [cases.counts],
            "hm1": [cases.probabilities],
            "hm2": [cases.counts, cases.probabilities],
        }
        gaps = sparse.csr_array(sparse.hstack(parts[model]))
        count = len(cases.types)
        # Probabilities are too small to reach delta under a bound. Section 3.5 lets HM1 be scaled instead.
        bounded = np.arange(gaps.shape[1]) < (0 if model == "hm1" else count)
        with progress.step("Learning the weights of path types"):
            found = solve_margins(gaps, cases.repeats, bounded, prefix_pairs(cases.types), settings.delta)
        if model == "hm1" and found.any():
            found /= found.max()
        w, gamma = np.pad(found, (0, 2 * count - len(found))).reshape(2, count)
        adds = ((cases.repeats @ gaps) * found).reshape(-1, count).sum(axis=0)
        types = [
            WeightedType(reference=cases.types[at][0], steps=cases.types[at][1], w=w[at], gamma=gamma[at])
            for at in np.argsort(-adds, kind="stable")
            if w[at] or gamma[at]
        ]
    return PathTypeModel(
        model=model, max_length=settings.max_length, cases=cases.references, types=tuple(types)
    )
