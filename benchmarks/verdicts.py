"""What 100 verdicts are worth. The truth answers the tool's own questions, 25 at a time. It needs no Neo4j.

`audit` draws 100 seeded samples of 100 from what `apply` would do, and checks their intervals.

python -m benchmarks.verdicts [teach] [audit] [--sets SET ...] [--json]
"""

import argparse
import random
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from itertools import islice

import numpy as np

from benchmarks import dedupe_data, resolve_data
from benchmarks.dedupe_processes import print_rows
from reldc_neo4j.duplicates.auto.solve import score_nodes
from reldc_neo4j.duplicates.changes import plan_changes
from reldc_neo4j.duplicates.methods import solve_by_auto
from reldc_neo4j.duplicates.problem import pairs_of_places
from reldc_neo4j.duplicates.settings import AutoSettings
from reldc_neo4j.graph.verdicts import PairVerdicts, Verdict
from reldc_neo4j.questions.order import StoredAnswer, duplicate_items, in_order, reference_items
from reldc_neo4j.questions.sampling import count_pairs, precision_interval, sample_pairs
from reldc_neo4j.references.decisions import RESOLVED, UNCERTAIN
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.training.training_graph import NOBODY, UNKNOWN

SETS = ("abt-buy", "amazon-google", "historical", "chicago-sites", "dwie", "aida-warm", "lgl-cold")
VERDICTS, AT_A_TIME, WRONG, DRAWS = 100, 25, 5, 100
Row = dict[str, object]


class Duplicates:
    """Answers are `Verdict`s. The starting model has not seen the set's domain."""

    def __init__(self, name: str) -> None:
        graph = dedupe_data.load_set(name)
        self._truth, self._problem, self._model = (
            graph.truth,
            graph.problem(),
            dedupe_data.left_out_model(name),
        )

    def run(self, answers: list):
        def pairs(nodes, kind):
            judged = [one.about for one in answers if one.kind == kind]
            return np.sort(pairs_of_places(self._problem.graph, nodes, judged), axis=1)

        rules = tuple(
            replace(nodes, must_link=pairs(nodes, "same"), cannot_link=pairs(nodes, "different"))
            for nodes in self._problem.rules
        )
        return solve_by_auto(
            replace(self._problem, rules=rules), AutoSettings(), model=self._model
        ).clustering(AutoSettings().precision)

    def score(self, result) -> float:
        return dedupe_data.score(self._truth, self._problem, result).f1

    def _stored(self, result) -> tuple[list, list]:
        planned = [
            plan_changes(nodes.name, self._problem.table(nodes), result[nodes.name], [], [])
            for nodes in self._problem.rules
        ]
        return [one.cluster for own in planned for one in own.changed], [
            one for own in planned for one in own.new_doubts
        ]

    def questions(self, result, answers: list) -> Iterator:
        items = in_order(duplicate_items(*self._stored(result), PairVerdicts(answers)), len(answers), True)
        return (item.nodes for item in items if all(node in self._truth for node in item.nodes))

    def candidates(self) -> list:
        ids = self._problem.graph.element_ids
        scored = zip(self._problem.rules, score_nodes(self._problem), strict=True)
        pairs = (
            tuple(ids[end] for end in ends)
            for nodes, own in scored
            for ends in nodes.nodes[own.pairs].tolist()
        )
        return [ends for ends in pairs if all(end in self._truth for end in ends)]

    def answer(self, question, answers: list, wrongly: bool) -> list:
        """Nothing where earlier verdicts imply an answer."""
        is_same = (self._truth[question[0]] == self._truth[question[1]]) != wrongly
        verdict = Verdict(
            str(len(answers)), "same" if is_same else "different", "", datetime.now(UTC), question
        )
        return [] if PairVerdicts(answers).ruling(question) else [verdict]

    def audit(self, result):
        """The population, its precision, and a function that draws a sample's outcomes."""
        cores = defaultdict(list)
        for cluster in self._stored(result)[0]:
            for node in cluster.cores.keys() & self._truth.keys():
                cores[cluster.uid, cluster.cores[node]].append(node)
        groups = sorted(map(sorted, cores.values()))
        return (
            count_pairs(groups),
            dedupe_data.score(self._truth, self._problem, result, cores=True).precision,
            lambda rng: [self._truth[a] == self._truth[b] for _, a, b in sample_pairs(groups, VERDICTS, rng)],
        )


class References:
    """Answers are (reference, node). A target that is no option is answered with "none of these"."""

    def __init__(self, name: str) -> None:
        self._case, self._truth = resolve_data.load_case(name), resolve_data.read_truth(name)
        self._targets, self._choices = (
            resolve_data.true_targets(self._case, self._truth),
            self._case.references.choices,
        )

    def run(self, answers: list):
        verdicts = np.full(len(self._choices), UNKNOWN)
        for row, node in answers:
            verdicts[row] = node
        task = replace(self._case.task, references=replace(self._case.references, verdicts=verdicts))
        return resolve_data.run(replace(self._case, task=task), ResolveSettings())

    def score(self, result) -> float:
        return resolve_data.score(self._case, self._truth, result).accuracy

    def _chosen(self, result) -> tuple[np.ndarray, np.ndarray]:
        nodes, weights = np.full(len(self._choices), NOBODY), result.none_weights.copy()
        rows = self._choices.owners[result.chosen]
        nodes[rows], weights[rows] = self._choices.options[result.chosen], result.weights[result.chosen]
        return nodes, weights

    def questions(self, result, answers: list) -> Iterator:
        rows = zip(self._case.references.texts, *self._chosen(result), result.statuses, strict=True)
        stored = (
            StoredAnswer(str(row), None, text, str(node), weight, status != UNCERTAIN, row in dict(answers))
            for row, (text, node, weight, status) in enumerate(rows)
        )
        return (int(item.id) for item in in_order(reference_items(stored), len(answers), True))

    def candidates(self) -> list:
        return np.flatnonzero(self._choices.sizes > 0).tolist()

    def answer(self, question, answers: list, wrongly: bool) -> list:
        options = self._choices.options[self._choices.owners == question].tolist()
        right = self._targets[question] if self._targets[question] in options else NOBODY
        others = [node for node in (*options, NOBODY) if node != right]
        return [(question, random.Random(question).choice(others) if wrongly and others else right)]

    def audit(self, result):
        right = (self._chosen(result)[0] == self._targets)[result.statuses == RESOLVED].tolist()
        return len(right), float(np.mean(right)), lambda rng: rng.sample(right, VERDICTS)


def _after_verdicts(job, first, wrong: int) -> float:
    slips, answers, result = set(random.Random(0).sample(range(VERDICTS), wrong)), [], first
    for asked in range(0, VERDICTS, AT_A_TIME):
        for number, question in enumerate(list(islice(job.questions(result, answers), AT_A_TIME)), asked):
            answers += job.answer(question, answers, number in slips)
        result = job.run(answers)
    return job.score(result)


def teach(job, first) -> Row:
    answers: list = []
    for question in random.Random(0).sample(job.candidates(), VERDICTS):
        answers += job.answer(question, answers, False)
    return {
        "no verdicts": job.score(first),
        "own questions": _after_verdicts(job, first, 0),
        f"{WRONG} of them wrong": _after_verdicts(job, first, WRONG),
        "random candidates": job.score(job.run(answers)),
    }


def audit(job, first) -> Row:
    population, precision, draw = job.audit(first)
    samples = (draw(random.Random(seed)) for seed in range(DRAWS))
    low, high = np.array([precision_interval(sum(one), len(one), population) for one in samples]).T
    return {
        "precision": precision,
        "intervals that hold it": int(((low <= precision + 1e-9) & (precision <= high + 1e-9)).sum()),
        "mean width": float((high - low).mean()),
        "largest width": float((high - low).max()),
    }


PARTS = {"teach": teach, "audit": audit}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"Any of {', '.join(PARTS)}. Default: both.")
    parser.add_argument("--sets", nargs="+", choices=[*dedupe_data.DOMAINS, *resolve_data.SETS], default=SETS)
    parser.add_argument("--json", action="store_true")
    arguments, rows = parser.parse_args(), []
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"{min(unknown)} is not one of {', '.join(PARTS)}")
    for name in arguments.sets:
        job = Duplicates(name) if name in dedupe_data.DOMAINS else References(name)
        first, row = job.run([]), {"set": name}
        for part in arguments.parts or PARTS:
            row |= PARTS[part](job, first)
        rows.append(row)
    print_rows(rows, arguments.json)


if __name__ == "__main__":
    main()
