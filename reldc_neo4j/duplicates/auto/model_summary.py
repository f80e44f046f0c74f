"""What `dedupe` learned about each property and relationship, for people to read."""

from dataclasses import dataclass

import numpy as np

from reldc_neo4j.duplicates.auto.correction import AGREES
from reldc_neo4j.duplicates.auto.estimates import AgreementRates
from reldc_neo4j.duplicates.auto.model import DuplicateModel

_AGREEING_LEVELS = 4  # the highest: from SLIGHTLY_EXTENDED for a property, else from 0.7


@dataclass(frozen=True)
class EvidenceRates:
    evidence: str
    separation: float  # from 0, where duplicates and other look-alikes agree alike, to 1
    among_duplicates: float  # the share of pairs that agree
    among_others: float
    taught: float | None  # the log-odds that answers added to agreeing, against disagreeing


@dataclass(frozen=True)
class RuleSummary:
    rule: str
    duplicated: float  # the share of nodes that seem to have a duplicate
    answers: int  # that it learned from
    evidence: list[EvidenceRates]  # the most telling first


def summarize_duplicate_model(model: DuplicateModel) -> list[RuleSummary]:
    summaries = []
    for name, rule in sorted(model.rules.items()):
        correction = model.corrections.get(name)
        learned = correction.weights if correction else {}
        taught = {piece: 2 * weights[AGREES] for piece, weights in learned.items() if AGREES in weights}
        rows = [
            _rates(piece, rates, taught.get(piece))
            for piece, rates in rule.rates.items()
            if sum(rates.same) >= 1
        ]
        rows.sort(key=lambda row: -row.separation)
        summaries.append(RuleSummary(name, rule.duplicated, correction.cases if correction else 0, rows))
    return summaries


def _rates(name: str, rates: AgreementRates, taught: float | None) -> EvidenceRates:
    same, different = (np.array(counts) / max(sum(counts), 1e-9) for counts in (rates.same, rates.different))
    # A few pairs differ by chance alone.
    support = min(sum(rates.same), sum(rates.different))
    separation = float(abs(same - different).sum() / 2) * support / (support + len(same))
    among_duplicates = float(same[-_AGREEING_LEVELS:].sum())
    among_others = float(different[-_AGREEING_LEVELS:].sum())
    return EvidenceRates(name, separation, among_duplicates, among_others, taught)
