"""The plain rival: character n-gram TF-IDF over all of a node's values, at its best threshold."""

import numpy as np

from benchmarks.dedupe_data import LabelledGraph, entities_of
from reldc_neo4j.compute.sparse import column_counts, incidence, unit_rows, weighted
from reldc_neo4j.duplicates.constraints import Clusters
from reldc_neo4j.duplicates.problem import Problem, RuleNodes
from reldc_neo4j.evaluation.metrics import cluster_metrics
from reldc_neo4j.matching.retrieval import SimilarityIndex
from reldc_neo4j.matching.tokens import trigrams

_THRESHOLDS = np.linspace(0.98, 0.02, 49)


def tfidf_f1(graph: LabelledGraph, problem: Problem) -> float:
    """The better of two texts for each node: its first property, and all of `match`."""
    return max(_best_f1(graph, problem, count) for count in (1, None))


def _best_f1(graph: LabelledGraph, problem: Problem, properties: int | None) -> float:
    """Joins each node's 20 nearest, the most similar first, as far as the rule's constraints allow."""
    entities = {name: own for name, own in entities_of(graph.truth, problem).items() if (own >= 0).any()}
    rules = [problem.rule(name) for name in entities]
    by_rule = [_labels_by_threshold(problem, nodes, properties) for nodes in rules]
    true = np.concatenate(list(entities.values()))
    found = (
        np.concatenate([own * len(rules) + number for number, own in enumerate(labels)])
        for labels in zip(*by_rule, strict=True)
    )
    return max(cluster_metrics(labels[true >= 0], true[true >= 0]).f1 for labels in found)


def _labels_by_threshold(problem: Problem, nodes: RuleNodes, properties: int | None):
    columns = [nodes.columns[name] for name in list(nodes.rule.match)[:properties]]
    texts = (" ".join(str(value) for value in row if value is not None) for row in zip(*columns, strict=True))
    grams = incidence((gram for word in text.lower().split() for gram in trigrams(word)) for text in texts)[0]
    vectors = unit_rows(weighted(grams, np.log(len(nodes) / column_counts(grams)) + 1))
    nearest = SimilarityIndex(vectors).nearest_others(np.arange(len(nodes)), 20)
    cosines, clusters, previous = nearest.similarities.ravel(), Clusters(problem, nodes), np.inf
    order = np.argsort(-cosines, kind="stable")
    for threshold in _THRESHOLDS:
        due = order[(cosines[order] >= threshold) & (cosines[order] < previous)]
        for a, b in zip((due // 20).tolist(), nearest.rows.ravel()[due].tolist(), strict=True):
            if clusters.can_join(a, b):
                clusters.join(a, b)
        previous = threshold
        yield clusters.labels()
