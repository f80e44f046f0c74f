"""Clusters, their scores against a truth, and explanations, for people to read."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import astuple
from typing import TYPE_CHECKING

from reldc_neo4j.cli.output import print_table, say
from reldc_neo4j.web.drawing.evidence_names import duplicate_evidence_name
from reldc_neo4j.web.drawing.markup import shortened

if TYPE_CHECKING:
    from reldc_neo4j.duplicates.auto.model_summary import RuleSummary
    from reldc_neo4j.store.results.clusters import ClusterCounts
    from reldc_neo4j.workflows.dedupe.run import DedupeResult
    from reldc_neo4j.workflows.evaluate.clusters import ClusterEvaluation
    from reldc_neo4j.workflows.explain.duplicate_result import (
        Membership,
        PairExplanation,
        PairWeighing,
        RuleExplanation,
    )

_LONGEST_VALUE = 300
_COUNTS = ["clusters", "resolved", "uncertain", "members", "doubtful pairs"]


def print_dedupe(result: DedupeResult) -> None:
    rows = [
        (r.rule, r.nodes, r.clusters, r.resolved, r.uncertain, r.members, r.doubtful_pairs, r.in_cores)
        for r in result.rules
    ]
    print_table(["rule", "nodes", *_COUNTS, "in cores"], rows)
    created, updated, removed = (
        sum(getattr(rule, name) for rule in result.rules) for name in ("created", "updated", "removed")
    )
    say(f"\nClusters: {created:,} created, {updated:,} updated, {removed:,} removed. Run {result.run}.")
    if result.incremental:
        say("Only new and changed nodes were weighed. --full weighs all.")
    if result.thresholds:
        chosen = ", ".join(f"{rule} {threshold:g}" for rule, threshold in result.thresholds.items())
        say(f"Thresholds chosen from the graph: {chosen}. --set thresholds.RULE=VALUE fixes one.")


def print_learned(summaries: Sequence[RuleSummary], most: int) -> None:
    for summary in summaries:
        say(f"{summary.rule}: learned from {summary.answers:,} known answers.\n")
        headers = ["evidence", "separation", "duplicates agree", "others agree", "answers added"]
        rows = map(astuple, summary.evidence[:most])
        print_table(headers, [(duplicate_evidence_name(name), *figures) for name, *figures in rows])
        say()


def print_cluster_counts(counts: Sequence[ClusterCounts]) -> None:
    rows = [(c.rule, c.clusters, c.resolved, c.uncertain, c.members, c.doubtful_pairs) for c in counts]
    print_table(["duplicates", *_COUNTS], rows)


def print_cluster_evaluation(evaluation: ClusterEvaluation) -> None:
    for number, rule in enumerate(evaluation.rules):
        m = rule.metrics
        if number:
            say()
        say(f"{rule.rule}: {m.nodes:,} nodes of {m.entities:,} entities, in {m.clusters:,} clusters\n")
        print_table(
            ["", "precision", "recall", "F1"],
            [
                ("pairs", m.precision, m.recall, m.f1),
                ("pairs in resolved clusters", rule.resolved_precision, rule.resolved_recall, None),
                ("pairs in cores", rule.core_precision, rule.core_recall, None),
                ("B-cubed", m.bcubed_precision, m.bcubed_recall, m.bcubed_f1),
            ],
        )
        say()
        print_table(
            ["", "mean (best 1)", "entropy (best 0)", "weighted entropy"],
            [
                ("dispersion of entities", m.dispersion, m.entity_entropy, m.weighted_entity_entropy),
                ("diversity of clusters", m.diversity, m.cluster_entropy, m.weighted_cluster_entropy),
            ],
        )


def print_pair_explanation(explanation: PairExplanation) -> None:
    if explanation.method is None:
        say("No run of 'reldc dedupe' has finished, so this shows only the evidence.\n")
    for number, rule in enumerate(explanation.rules):
        if number:
            say()
        verdict = "in one cluster" if rule.together else "not in one cluster"
        say(f"{explanation.a} and {explanation.b} are {verdict} under the rule {rule.rule}.")
        say(f"  {explanation.a.key}: {_membership(rule.cluster_a)}")
        say(f"  {explanation.b.key}: {_membership(rule.cluster_b)}")
        if rule.doubt is not None:
            say(f"  They may be the same, with a score of {rule.doubt:.2f}.")
        for constraint in rule.constraints:
            say(f"  Kept apart: {constraint}")
        _print_evidence(explanation, rule)
        if rule.weighing:
            _print_weighing(rule.weighing, rule.together)


def _print_weighing(weighing: PairWeighing, together: bool) -> None:
    sides = (
        "the two nodes"
        if weighing.sizes == (1, 1)
        else "their clusters, of {:,} and {:,}".format(*weighing.sizes)
    )
    say(f"\nThe evidence between {sides}:")
    rows = [
        (duplicate_evidence_name(piece.source), f"{piece.log_odds:+.2f}", ", ".join(piece.shared))
        for piece in weighing.pieces
    ]
    print_table(["evidence", "log-odds", "shared"], rows)
    total = sum(piece.log_odds for piece in weighing.pieces)
    say(f"The sum is {total:+.2f}, a probability of {weighing.probability:.2f}. Outcome: {weighing.outcome}.")
    if together != (weighing.outcome in ("merged", "same by verdict", "same by key")):
        say("The stored clusters differ from this. Run 'reldc dedupe' to bring them up to date.")


def _print_evidence(explanation: PairExplanation, rule: RuleExplanation) -> None:
    say()
    rows = [(p.property, _text(p.a), _text(p.b), p.similarity) for p in rule.properties]
    print_table(["property", explanation.a.key, explanation.b.key, "similarity"], rows)
    say("\nNeighbours in common:" if rule.neighbours else "\nThey have no neighbour in common.")
    for shared in rule.neighbours:
        how = f"{shared.relationship}, with" if shared.indirect else shared.relationship
        other = "" if shared.beside_a == shared.beside_b else f" = {shared.beside_b}"
        say(f"  {how} {shared.beside_a}{other}")
    if len(rule.chain) > 1:
        say(f"\nA chain of similar members joins them:\n  {explanation.a}")
        for step in rule.chain:
            why = "a verdict" if step.similarity is None else f"similarity {step.similarity:.2f}"
            say(f"  {step.node}, by {why}")


def _text(value: object) -> str | None:
    return None if value is None else shortened(str(value), _LONGEST_VALUE)


def _membership(member: Membership | None) -> str:
    if member is None:
        return "in no cluster"
    core = "" if member.status == "resolved" or member.core is None else f"core {member.core} of "
    return (
        f"score {member.score:.2f} in {core}cluster {member.uid} ({member.size:,} members, {member.status})"
    )
