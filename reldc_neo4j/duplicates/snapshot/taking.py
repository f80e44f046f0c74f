"""Makes the snapshot of a run that has ended."""

from collections.abc import Mapping

import numpy as np

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.compute.keys import KeyedRows, KeyIndex, TextList, within
from reldc_neo4j.compute.sparse import Matrix, SparseRows, as_rows, largest_in_rows, membership
from reldc_neo4j.duplicates.auto.barriers import pooled_values
from reldc_neo4j.duplicates.auto.clusters import ClusterState
from reldc_neo4j.duplicates.auto.cores import doubtful_pairs
from reldc_neo4j.duplicates.auto.merge_log import MergeNotes
from reldc_neo4j.duplicates.auto.scoring import ScoredRound
from reldc_neo4j.duplicates.auto.solve import Solution
from reldc_neo4j.duplicates.constraints import group_keys, required_keys
from reldc_neo4j.duplicates.problem import Problem, RuleNodes
from reldc_neo4j.duplicates.result import Clustering, RuleClusters
from reldc_neo4j.duplicates.snapshot.contents import (
    RuleSnapshot,
    Snapshot,
    StoredChannel,
    StoredClusters,
    StoredField,
    StoredNodes,
)
from reldc_neo4j.duplicates.snapshot.differences import NodeStates
from reldc_neo4j.duplicates.snapshot.search import ClusterIndex, index_vectors


def take_snapshot(
    problem: Problem,
    solution: Solution,
    notes: MergeNotes,
    clustering: Clustering,
    states: Mapping[str, NodeStates],
) -> Snapshot:
    """`notes` have observed the run, and `states` were read before its graph."""
    item_keys = _item_keys(problem, solution)
    for rule in solution.rules.values():
        rule.data.statistics.declare("nodes", lambda: item_keys)
    snapshot = {}
    for nodes in problem.rules:
        rule = solution.rules[nodes.name]
        final = rule.latest
        assert final is not None
        first_nodes = nodes.nodes[rule.pooled.first_places()]
        clusters = _clusters(problem, nodes, final, item_keys[solution.stand_ins[first_nodes]])
        scopes = clusters.required_keys[:, -1] if nodes.rule.scope else None
        doubtful, doubtful_scores = doubtful_pairs(rule)
        snapshot[nodes.name] = RuleSnapshot(
            nodes=_nodes(problem, nodes, states[nodes.name], rule.start, clustering[nodes.name]),
            clusters=clusters,
            merges=notes.log_of(rule),
            doubtful=doubtful,
            doubtful_scores=doubtful_scores,
            statistics=rule.data.statistics.noted(),
            namesakes=final.namesakes,
            mixing=rule.data.mixing,
            search=ClusterIndex.of(*index_vectors(final.state, scopes)),
            main_bearers=largest_in_rows(Matrix(rule.pooled.values[0].T), 1).indices.astype(np.int64),
        )
    return snapshot


def _item_keys(problem: Problem, solution: Solution) -> Ints:
    """A key for each node of the graph. A node that stands in for a name has the key of that name."""
    keys = problem.node_keys.copy()
    if problem.part:
        for guests in problem.guests.values():
            keys[guests.stand_ins] = problem.part.item_keys[guests.stand_ins]
    for name, rule in solution.rules.items():
        data = rule.data
        keys[data.name_items] = within(name, data.statistics.keys(f"values of {data.names.name}"))
    return keys


def _nodes(
    problem: Problem, nodes: RuleNodes, states: NodeStates, start: Ints, result: RuleClusters
) -> StoredNodes:
    node_keys = problem.node_keys[nodes.nodes]
    rows = states.by_key.find(node_keys)
    return StoredNodes(
        element_ids=TextList.of(problem.graph.element_ids[node] for node in nodes.nodes.tolist()),
        by_key=KeyIndex.of(node_keys),
        value_keys=states.value_keys[rows],
        fingerprints=states.fingerprints[rows],
        start=start,
        labels=result.labels,
        scores=result.scores,
        cores=result.cores,
    )


def _clusters(problem: Problem, nodes: RuleNodes, final: ScoredRound, item_keys: Ints) -> StoredClusters:
    state = final.state
    count = len(item_keys)
    data = state.data
    pooled = state.pooled
    members = Matrix(membership(pooled.labels, count).T)
    groups = group_keys(problem, nodes)
    keys, columns = np.unique(groups.keys, return_inverse=True)
    in_groups = Matrix(
        (np.ones(len(columns), np.float32), (pooled.labels[groups.places], columns)), (count, len(keys))
    )
    fields = [measurer.field for measurer in data.measurers]
    return StoredClusters(
        members=as_rows(members),
        partners=_both_ways(final.pairs, count),
        item_keys=item_keys,
        fields=[
            StoredField(field.name, field.kind, field.source, TextList.of(field.texts), _numbered(counts))
            for field, counts in zip(fields, pooled.values, strict=True)
        ],
        records=KeyedRows.of(pooled.records, data.statistics.keys("tokens")),
        channels=_channels(state),
        embeddings=[members @ embeddings.vectors for embeddings in data.embeddings],
        sorts=_numbered(pooled.sorts),
        groups=KeyedRows.of(in_groups, keys),
        is_exclusive=members @ groups.has_source > 0,
        required_keys=pooled_values(required_keys(nodes), pooled.labels, count),
        nearest=pooled.nearest.clusters,
        nearest_cosines=state.record.closest_cosines,
        wrong_pairs=pooled.wrong_pairs,
    )


def _channels(state: ClusterState) -> list[StoredChannel]:
    stored = []
    for comparison in state.neighbours:
        channel = comparison.channel
        counts = comparison.counts
        if channel.reach == "between":
            keyed = _numbered(counts)
        else:
            keyed = KeyedRows.of(counts, state.data.statistics.keys(channel.space))
        stored.append(StoredChannel(channel.name, channel.reach, keyed))
    return stored


def _numbered(matrix: Matrix) -> KeyedRows:
    return KeyedRows(as_rows(matrix), np.arange(matrix.shape[1]))


def _both_ways(pairs: Ints, count: int) -> SparseRows:
    ends = pairs.ravel(), pairs[:, ::-1].ravel()
    return as_rows(Matrix((np.ones(2 * len(pairs), np.float32), ends), (count, count)))
