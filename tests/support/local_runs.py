"""Snapshots of problems in memory."""

import numpy as np

from reldc_neo4j.duplicates.auto.merge_log import MergeNotes
from reldc_neo4j.duplicates.auto.solve import solve
from reldc_neo4j.duplicates.result import RuleClusters
from reldc_neo4j.duplicates.snapshot.differences import compare, node_states
from reldc_neo4j.duplicates.snapshot.explain import PairWeigher
from reldc_neo4j.duplicates.snapshot.patching import patch_segments
from reldc_neo4j.duplicates.snapshot.taking import take_snapshot


def states_of(problem):
    return {own.name: node_states(problem.table(own), np.zeros(len(own), np.int64)) for own in problem.rules}


class WholeRun:
    def __init__(self, problem, model=None):
        notes = MergeNotes()
        self.problem, self.solution = problem, solve(problem, model, observe=notes)
        self.found = self.solution.clustering(0.97)
        self.snapshot = take_snapshot(problem, self.solution, notes, self.found, states_of(problem))
        self.weights = {name: self.solution.model.of_rule(name) for name in self.snapshot}

    def explain(self, rule, a, b):
        """Takes places."""
        ids = self.problem.table(self.problem.rule(rule)).element_ids
        return PairWeigher(self.snapshot, self.weights, self.problem, rule).explain(ids[a], ids[b])

    def patched(self, later):
        """The clustering of a later state of the graph."""
        states = states_of(later)
        differences = {name: compare([rule], states[name]) for name, rule in self.snapshot.items()}
        patches = patch_segments([self.snapshot], self.weights, later, differences, 0.97)
        return {nodes.name: in_order(*patches[nodes.name], later.table(nodes)) for nodes in later.rules}


def in_order(patch, table):
    """The clusters by the rows of the table."""
    found = patch.clusters
    places = {node: place for place, node in enumerate(patch.element_ids(np.arange(len(found.labels))))}
    order = np.array([places[node] for node in table.element_ids])
    doubtful = np.argsort(order)[found.doubtful]
    return RuleClusters(
        found.labels[order], found.scores[order], doubtful, found.doubtful_scores, found.cores[order]
    )
