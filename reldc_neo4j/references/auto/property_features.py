"""Features that compare a context's numbers and words with those of the option's neighbours."""

from collections.abc import Mapping
from typing import cast

import numpy as np
from scipy import sparse

from reldc_neo4j.compute.arrays import Bools, Float32s, Floats, Int32s, Ints, take_rows
from reldc_neo4j.compute.kernels import kernel
from reldc_neo4j.graph import Graph
from reldc_neo4j.matching.normalize import alphabetic_words
from reldc_neo4j.references.auto.walk_graph import WalkEdges

# Each over the option's certain links of the reference's type, its doubtful ones, and all its others.
NUMBER_MEASURES = ("very near", "near", "in range", "known", "after", "before", "nearest")
WORD_MEASURES = ("sum", "best")
GROUPS = 3
_FAR = 30.0  # typical gaps; the distance where no neighbour has the number
_HUB = 50  # relationships; a context with more borrows no words


@kernel
def fit_numbers(edges: WalkEdges, values: Floats, contexts: Ints, options: Ints, fits: Float32s) -> None:
    """Fills `fits[option, group, measure]`. `values` are in units of the typical gap."""
    starts, neighbours, weights, slots, _ = edges
    for slot in range(len(options)):
        context = contexts[slot]
        option_fits = fits[slot]
        option_fits[:, 4:] = _FAR
        for edge in range(starts[options[slot]], starts[options[slot] + 1]):
            ahead = values[context] - values[neighbours[edge]]
            weight = weights[edge]
            if neighbours[edge] == context or ahead != ahead:  # NaN: one of the two has no number
                continue
            group = min(slots[edge], GROUPS - 1)
            gap = abs(ahead)
            # The first three measures fade over a third of a gap, one gap and three gaps.
            decay = np.exp(-gap / 3)
            option_fits[group, 0] += weight * decay**9
            option_fits[group, 1] += weight * decay**3
            option_fits[group, 2] += weight * decay
            option_fits[group, 3] += weight
            if weight >= 0.5:
                option_fits[group, 4] = min(option_fits[group, 4], max(ahead, 0))
                option_fits[group, 5] = min(option_fits[group, 5], max(-ahead, 0))
                option_fits[group, 6] = min(option_fits[group, 6], gap)


@kernel
def fit_words(
    edges: WalkEdges,
    word_starts: Int32s,
    words: Int32s,
    strengths: Floats,
    contexts: Ints,
    options: Ints,
    fits: Float32s,
) -> None:
    """Fills `fits[option, group, measure]` with cosines of word vectors, whose words are sorted."""
    starts, neighbours, weights, slots, _ = edges
    for slot in range(len(options)):
        context = contexts[slot]
        for edge in range(starts[options[slot]], starts[options[slot] + 1]):
            node = neighbours[edge]
            cosine = 0.0
            mine = word_starts[context]
            theirs = word_starts[node]
            while node != context and mine < word_starts[context + 1] and theirs < word_starts[node + 1]:
                my_word = words[mine]
                their_word = words[theirs]
                if my_word == their_word:
                    cosine += strengths[mine] * strengths[theirs]
                mine = mine + (my_word <= their_word)
                theirs = theirs + (their_word <= my_word)
            group = min(slots[edge], GROUPS - 1)
            fits[slot, group, 0] += weights[edge] * cosine
            fits[slot, group, 1] = max(fits[slot, group, 1], min(weights[edge], 1) * cosine)


class WordVectors:
    """TF-IDF rows of unit length. A context without such a text borrows those of its neighbours."""

    def __init__(self, graph: Graph, texts: Mapping[int, str], is_context: Bools) -> None:
        by_node = {node: sorted(set(alphabetic_words(text))) for node, text in texts.items()}
        numbers = {
            word: number
            for number, word in enumerate(sorted({word for words in by_node.values() for word in words}))
        }
        nodes = np.repeat(np.array(list(by_node), np.int64), [len(words) for words in by_node.values()])
        words = np.array([numbers[word] for words in by_node.values() for word in words], np.int64)
        counts = sparse.csr_array((np.ones(len(words)), (nodes, words)), (graph.node_count, len(numbers)))
        near = np.append(graph.sources, graph.targets)
        far = np.append(graph.targets, graph.sources)
        borrows = is_context[near] & ~is_context[far] & (np.bincount(near)[near] <= _HUB)
        lending = sparse.csr_array(
            (np.ones(borrows.sum()), (near[borrows], far[borrows])), (graph.node_count,) * 2
        )
        vectors = sparse.csr_array(counts + lending @ counts)
        vectors.sort_indices()
        holders = np.bincount(vectors.indices, minlength=len(numbers))
        vectors.data = np.log1p(is_context.sum() / holders[vectors.indices])
        rows = np.repeat(np.arange(graph.node_count), np.diff(vectors.indptr))
        vectors.data /= np.sqrt(np.bincount(rows, vectors.data**2))[rows]
        self.rows = vectors.indptr.astype(np.int32), vectors.indices.astype(np.int32), vectors.data
        self._numbers = numbers
        self._holders = holders
        self._contexts = is_context.sum()
        self._lends = ~is_context

    def of_new(self, text: str, neighbours: Ints) -> tuple[Ints, Floats]:
        """The words and their strengths for a context that the graph lacks."""
        text_words = set(alphabetic_words(text))
        starts, words, _ = self.rows
        known = np.array([self._numbers[word] for word in text_words if word in self._numbers], np.int64)
        lenders = neighbours[self._lends[neighbours] & (len(neighbours) <= _HUB)]
        borrowed = words[take_rows(cast(Ints, starts), lenders)[1]]
        all_words = np.union1d(known, borrowed)
        strengths = np.log1p(
            self._contexts / np.append(self._holders[all_words] + 1, np.ones(len(text_words) - len(known)))
        )
        return all_words, strengths[: len(all_words)] / (np.linalg.norm(strengths) or 1)
