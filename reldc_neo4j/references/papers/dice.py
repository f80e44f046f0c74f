"""The baseline of the adaptive paper (section 4.1.3): the Dice similarity of two neighbourhoods."""

import numpy as np

from reldc_neo4j.compute.arrays import Floats, starts_of, take_rows
from reldc_neo4j.graph.graph import Adjacency, undirected
from reldc_neo4j.paths.network import Network
from reldc_neo4j.progress import Advance


def dice_strengths(network: Network, advance: Advance = lambda amount: None) -> Floats:
    """Compares the context's neighbours with those of the option's records. NaN for an only option.

    Its records are its neighbours that have the context's labels; or itself, if it has those labels.
    """
    choices = network.choices
    labels = network.graph.node_labels
    places = network.open_options
    starts, neighbours, _ = _certain_neighbours(network)
    contexts = choices.contexts[choices.owners]
    options = choices.options
    keys = options[places] * len(network.graph.label_sets) + labels[contexts[places]]
    order = np.argsort(keys, kind="stable")
    groups = np.split(places[order], np.flatnonzero(np.diff(keys[order])) + 1) if len(places) else []
    strengths = np.full(len(options), np.nan)
    marked = np.zeros(len(labels), np.bool_)
    for group in groups:
        option = options[group[0]]
        label = labels[contexts[group[0]]]
        beside = neighbours[starts[option] : starts[option + 1]]
        if labels[option] != label:
            beside = np.unique(neighbours[take_rows(starts, beside[labels[beside] == label])[1]])
        marked[beside] = True
        ends, around = take_rows(starts, contexts[group])
        common = np.diff(starts_of(marked[neighbours[around]].astype(np.int64))[ends])
        strengths[group] = 2 * common / np.maximum(np.diff(ends) + len(beside), 1)
        marked[beside] = False
        advance(len(group))
    return strengths


def _certain_neighbours(network: Network) -> Adjacency:
    """By relationships and by choices with one option."""
    heads = network.adjacency.heads[: 2 * network.adjacency.first_context_edge].astype(np.int64)
    return undirected(heads[0::2], heads[1::2], np.ones(len(heads) // 2), network.graph.node_count)
