"""Holds the result of `evaluate` against the least precision and F1 that a scheduled job accepts."""

from collections.abc import Iterator
from typing import NamedTuple

from reldc_neo4j.applying.audit import Audit
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.workflows.evaluate.choices import ChoiceEvaluation
from reldc_neo4j.workflows.evaluate.clusters import ClusterEvaluation
from reldc_neo4j.workflows.evaluate.run import Estimate

Evaluation = ChoiceEvaluation | ClusterEvaluation | Estimate
_ROUNDING = 1e-9


class _Figure(NamedTuple):
    name: str
    value: float | None
    why_unknown: str = ""


def shortfalls(
    result: Evaluation, *, min_precision: float | None = None, min_f1: float | None = None
) -> list[str]:
    """A sentence for each figure that is below its floor. One that was not measured does not pass."""
    check_floors(min_precision, min_f1, has_truth=not isinstance(result, Estimate))
    sentences = []
    for floor, figures in ((min_precision, _precisions(result)), (min_f1, _f1_scores(result))):
        if floor is None:
            continue
        for figure in figures:
            if figure.value is None:
                sentences.append(f"The {figure.name} is not known: {figure.why_unknown}")
            elif figure.value < floor - _ROUNDING:
                sentences.append(f"The {figure.name} is {figure.value:.4f}, which is below {floor:g}.")
    return sentences


def check_floors(min_precision: float | None, min_f1: float | None, has_truth: bool) -> None:
    if any(floor is not None and not 0 <= floor <= 1 for floor in (min_precision, min_f1)):
        raise ConfigError("The least precision and the least F1 must be between 0 and 1.")
    if min_f1 is not None and not has_truth:
        raise ConfigError("--min-f1 needs --truth. An audit shows what is wrong, but not what was missed.")


def _precisions(result: Evaluation) -> Iterator[_Figure]:
    if isinstance(result, ClusterEvaluation):
        for rule in result.rules:
            yield _Figure(f"precision of the pairs of {rule.rule}", rule.metrics.precision)
    elif isinstance(result, ChoiceEvaluation):
        why_unknown = "none of the references in the truth file is resolved."
        yield _Figure("precision of the resolved references", result.resolved_precision, why_unknown)
    elif result.audits:
        yield from map(_audited_precision, result.audits)
    else:
        # The estimate for references is the model's opinion of itself, which is no safeguard.
        yield _Figure("precision", None, "give --truth, or judge a sample from `reldc decide next --sample`.")


def _audited_precision(audit: Audit) -> _Figure:
    name = f"audited precision of the {audit.counts}" + (f" of {audit.rule}" if audit.rule else "")
    if not audit.is_current:
        return _Figure(name, None, "the sample was drawn before the latest run. Draw and judge a new one.")
    if not audit.judged:
        return _Figure(name, None, "nothing in the sample has a verdict yet.")
    # Otherwise a sample would pass by leaving out its hard cases.
    if audit.judged < audit.sampled:
        name += f", with the {audit.sampled - audit.judged:,} still open counted as wrong,"
    return _Figure(name, audit.right / audit.sampled)


def _f1_scores(result: Evaluation) -> Iterator[_Figure]:
    if isinstance(result, ClusterEvaluation):
        for rule in result.rules:
            yield _Figure(f"F1 of the pairs of {rule.rule}", rule.metrics.f1)
    elif isinstance(result, ChoiceEvaluation):
        why_unknown = "none of the references in the truth file has a target."
        yield _Figure("F1 of the resolved references", result.resolved_f1, why_unknown)
