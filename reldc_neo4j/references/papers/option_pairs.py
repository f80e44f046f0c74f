"""Training cases: by how much each significant type of path favours the true option over a wrong one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from reldc_neo4j.compute.arrays import Floats, Ints, rows_of, scramble
from reldc_neo4j.config.model import GraphSettings
from reldc_neo4j.paths.network import Network, build_network
from reldc_neo4j.paths.path_store import PathStore
from reldc_neo4j.paths.path_types import PathType, count_types, places_in
from reldc_neo4j.paths.step_types import classify_steps
from reldc_neo4j.progress import Progress
from reldc_neo4j.references.papers.patterns import allowed_paths
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.training.training_graph import LabelledChoices

# Given more types, the linear program would weigh those that favour the true options by luck.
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
    type_counts = []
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
        type_counts.append((first, count_types(paths, steps, choices.uniform_weights(), progress)))
        wrong = np.flatnonzero(np.isin(owners, posed) & ~right)
        trues.append(first + np.flatnonzero(right)[np.searchsorted(owners[right], owners[wrong])])
        wrongs.append(first + wrong)
        references = references + len(posed)
        first = first + len(owners)
    types = sorted({path_type for _, part in type_counts for path_type in part.types})
    if not types:
        return OptionPairs(references, [], sparse.csr_array((0, 0)), sparse.csr_array((0, 0)), np.zeros(0))
    rows = np.concatenate([start + part.options for start, part in type_counts])
    columns = np.concatenate([places_in(types, part.types)[part.columns] for _, part in type_counts])
    values = np.concatenate(
        [part.counts for _, part in type_counts] + [part.probabilities for _, part in type_counts]
    )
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
