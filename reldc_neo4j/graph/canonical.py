"""Numbers nodes by their content, so that no result depends on the order in which Neo4j returned them."""

from collections.abc import Sequence
from hashlib import blake2b

import numpy as np

from reldc_neo4j.compute.arrays import Ints, count_distinct, scramble
from reldc_neo4j.graph.graph import Graph

# A long chain of equal nodes would need as many rounds as it has nodes.
_MOST_ROUNDS = 16


def content_colours(graph: Graph, contents: Sequence[str]) -> Ints:
    """A hash of each node's labels, content and surroundings."""
    labels = text_hashes([repr(sorted(labels)) for labels in graph.label_sets])
    return refine(graph, scramble(labels[graph.node_labels]) + text_hashes(contents))


def refine(graph: Graph, colours: Ints) -> Ints:
    """Colour refinement (Weisfeiler-Leman): two nodes share a hash only while their neighbours' agree."""
    links = scramble(text_hashes(graph.type_names)[graph.types] + graph.weights.view(np.int64))
    count = count_distinct(colours)
    for _ in range(_MOST_ROUNDS):
        refined = scramble(colours)
        np.add.at(refined, graph.sources, scramble(colours[graph.targets] + links))
        np.add.at(refined, graph.targets, scramble(colours[graph.sources] - links))
        before = count
        count = count_distinct(refined)
        if count == before:
            break
        colours = refined
    return colours


def renumbered(graph: Graph, order: Ints) -> tuple[Graph, Ints]:
    """Node `order[i]` becomes node `i`, and the relationships are sorted. Also returns the new numbers."""
    numbers = np.argsort(order)
    sources = numbers[graph.sources]
    targets = numbers[graph.targets]
    links = np.lexsort((graph.guessed, graph.weights, targets, sources, graph.types))
    return Graph(
        [graph.element_ids[number] for number in order.tolist()],
        graph.label_sets,
        graph.node_labels[order],
        graph.type_names,
        sources[links],
        targets[links],
        graph.types[links],
        graph.weights[links],
        graph.guessed[links],
    ), numbers


def text_hashes(texts: Sequence[str]) -> Ints:
    """These order equal nodes, so another hash, such as `text_keys`, would change results."""
    digests = {text: blake2b(text.encode(errors="replace"), digest_size=8).digest() for text in set(texts)}
    return np.frombuffer(b"".join(map(digests.__getitem__, texts)), "<i8").astype(np.int64)
