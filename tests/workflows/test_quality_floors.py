from dataclasses import replace

import pytest

from reldc_neo4j import Audit, ClusterEvaluation, Estimate, ReldcError, shortfalls
from reldc_neo4j.evaluation.metrics import cluster_metrics
from reldc_neo4j.workflows.evaluate.clusters import RuleEvaluation

AUDIT = Audit("pairs", None, 5000, 100, 100, 97, 0.97, 0.91, 0.99, is_current=True)


def rule(name, clusters, entities):
    return RuleEvaluation(name, cluster_metrics(clusters, entities), 1, 1, 1, 1)


def test_every_rule_must_reach_each_floor():
    result = ClusterEvaluation([rule("right", [0, 0, 1], [0, 0, 1]), rule("lumped", [0, 0, 0], [0, 0, 1])])
    assert shortfalls(result) == shortfalls(result, min_precision=1 / 3, min_f1=0.5) == []
    assert shortfalls(result, min_precision=0.9, min_f1=0.6) == [
        "The precision of the pairs of lumped is 0.3333, which is below 0.9.",
        "The F1 of the pairs of lumped is 0.5000, which is below 0.6.",
    ]


def test_an_audit_passes_at_its_own_precision():
    assert shortfalls(Estimate([], [AUDIT]), min_precision=0.97) == []


@pytest.mark.parametrize(
    ("audits", "message"),
    [
        ([replace(AUDIT, right=96)], "is 0.9600, which is below 0.97"),
        ([replace(AUDIT, judged=90, right=90, precision=1.0)], "10 still open counted as wrong, is 0.9000"),
        ([replace(AUDIT, judged=0, right=0, precision=None)], "nothing in the sample has a verdict"),
        ([AUDIT, replace(AUDIT, counts="links", is_current=False)], "before the latest run"),
        ([], "judge a sample"),
    ],
)
def test_an_audit_that_is_poor_unfinished_outdated_or_missing_does_not_pass(audits, message):
    [sentence] = shortfalls(Estimate([], audits), min_precision=0.97)
    assert message in sentence


@pytest.mark.parametrize(
    ("floors", "message"),
    [({"min_f1": 0.5}, "needs --truth"), ({"min_precision": float("nan")}, "between 0 and 1")],
)
def test_a_floor_that_cannot_be_checked_is_refused(floors, message):
    with pytest.raises(ReldcError, match=message):
        shortfalls(Estimate([], [AUDIT]), **floors)
