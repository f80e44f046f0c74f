"""The baseline of the adaptive paper (section 4.1.3): the Dice similarity of two neighbourhoods."""

import numpy as np

from reldc_neo4j.arrays import Floats, Ints, starts_of, take_rows
from reldc_neo4j.progress import Advance
from reldc_neo4j.strength.network import Network


def dice_strengths(network: Network, advance: Advance = lambda amount: None) -> Floats:
    """Compares the context's neighbours with those of the option's records. NaN for an only option.

    Its records are its neighbours that have the context's labels; or itself, if it has those labels.
    """
    choices, labels, places = network.choices, network.graph.node_labels, network.open_options
    starts, neighbours = _certain_neighbours(network)
    contexts, options = choices.contexts[choices.owners], choices.options
    keys = options[places] * len(network.graph.label_sets) + labels[contexts[places]]
    order = np.argsort(keys, kind="stable")
    groups = np.split(places[order], np.flatnonzero(np.diff(keys[order])) + 1) if len(places) else []
    strengths, marked = np.full(len(options), np.nan), np.zeros(len(labels), np.bool_)
    for group in groups:
        option, label = options[group[0]], labels[contexts[group[0]]]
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


def _certain_neighbours(network: Network) -> tuple[Ints, Ints]:
    """By relationships and by choices with one option; each neighbour once."""
    count = network.graph.node_count
    heads = network.adjacency.heads[: 2 * network.adjacency.first_context_edge].astype(np.int64)
    pairs = np.unique(heads.reshape(-1, 2)[:, ::-1].ravel() * count + heads)
    return starts_of(np.bincount(pairs // count, minlength=count)), pairs % count
