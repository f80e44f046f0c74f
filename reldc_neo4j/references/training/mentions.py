"""Mentions: references that are nodes of their own, tied only to the chunk or document that holds them."""

from dataclasses import replace

import numpy as np

from reldc_neo4j.references.training.prepared import PreparedReferences, oriented, typical_gap

_NEARLY_ALL = 0.9  # the share of contexts that must have just one other relationship
_MOST_PER_HOLDER = 30  # on average; a node that holds more is a category, and no document


def lift_mentions(prepared: PreparedReferences, kind: int) -> PreparedReferences:
    """Moves a kind's references and links from the mention nodes to their documents.

    Paths between two mentions are then two steps shorter, and within reach of the walk features.
    """
    graph = prepared.graph
    training_graph = prepared.all_references
    links = prepared.links[kind]
    choices = training_graph.choices
    is_of_kind = training_graph.choices.kinds == kind
    mentions = np.union1d(choices.contexts[is_of_kind], links.contexts)
    is_link = graph.has_type(str(choices.reference_kinds[kind].relationship))
    near = np.append(graph.sources[~is_link], graph.targets[~is_link])
    far = np.append(graph.targets[~is_link], graph.sources[~is_link])
    tied_once = np.isin(near, mentions) & (np.bincount(near, minlength=graph.node_count)[near] == 1)
    if (
        not tied_once.any()
        or tied_once.sum() < _NEARLY_ALL * len(mentions)
        or tied_once.sum() > _MOST_PER_HOLDER * len(np.unique(far[tied_once]))
        or training_graph.positions[is_of_kind].any()
        # A node with a date of its own is more than a mention.
        or any(typical_gap(values, links) for values in prepared.properties.numbers.values())
    ):
        return prepared
    holders = np.arange(graph.node_count)
    holders[near[tied_once]] = far[tied_once]
    contexts, targets = oriented(graph, choices.reference_kinds[kind])
    ends = (np.where(is_link, holders[contexts], contexts), targets)
    sources, targets = ends[::-1] if choices.reference_kinds[kind].direction == "from_target" else ends
    moved = replace(choices, contexts=np.where(is_of_kind, holders[choices.contexts], choices.contexts))
    all_links = [*prepared.links]
    all_links[kind] = replace(links, contexts=holders[links.contexts])
    lifted = replace(training_graph, graph=replace(graph, sources=sources, targets=targets), choices=moved)
    return replace(prepared, all_references=lifted, links=all_links)
