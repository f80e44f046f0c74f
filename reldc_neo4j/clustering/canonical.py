"""Numbers a graph by its content, so that no result depends on the order in which rows arrived."""

from collections.abc import Sequence
from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray

from reldc_neo4j.graph import Graph

Colours = NDArray[np.uint64]
# A long chain of equal nodes would need as many rounds as it has nodes.
_MOST_ROUNDS = 16


def canonical_graph(graph: Graph, contents: Sequence[str], keys: Sequence[str]) -> Graph:
    """Orders nodes by labels, content and surroundings (colour refinement), and only then by key."""
    label_colours = _hashes([repr(sorted(labels)) for labels in graph.label_sets])
    by_content = _refine(graph, _mix(label_colours[graph.node_labels]) + _hashes(contents))
    by_key = _refine(graph, _mix(by_content) + _hashes(keys))
    order = np.lexsort((by_key, by_content))
    numbers = np.empty(len(order), np.int64)
    numbers[order] = np.arange(len(order))
    sources, targets = numbers[graph.sources], numbers[graph.targets]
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
    )


def _refine(graph: Graph, colours: Colours) -> Colours:
    links = _mix(_hashes(graph.type_names)[graph.types] + graph.weights.view(np.uint64))
    count = len(np.unique(colours))
    for _ in range(_MOST_ROUNDS):
        refined = _mix(colours)
        np.add.at(refined, graph.sources, _mix(colours[graph.targets] + links))
        np.add.at(refined, graph.targets, _mix(colours[graph.sources] - links))
        before, count = count, len(np.unique(refined))
        if count == before:
            break
        colours = refined
    return colours


def _hashes(texts: Sequence[str]) -> Colours:
    digests = {text: blake2b(text.encode(errors="replace"), digest_size=8).digest() for text in set(texts)}
    return np.frombuffer(b"".join(digests[text] for text in texts), "<u8").astype(np.uint64)


def _mix(values: Colours) -> Colours:
    """The finaliser of SplitMix64."""
    values = (values ^ (values >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    values = (values ^ (values >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return values ^ (values >> np.uint64(31))
