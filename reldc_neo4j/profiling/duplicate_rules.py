"""Decides which labels get a rule for duplicates, and which of those rules are turned on."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from reldc_neo4j.config import DuplicateRule, ReferenceRule
from reldc_neo4j.profiling import hints
from reldc_neo4j.profiling.duplicates import rule_notes, separating_types, write_rule
from reldc_neo4j.profiling.extracted import holds_only_variants
from reldc_neo4j.profiling.label_groups import group_labels
from reldc_neo4j.profiling.label_index import LabelIndex
from reldc_neo4j.profiling.partitions import Partitions
from reldc_neo4j.profiling.passages import holds_passages
from reldc_neo4j.profiling.proposal import Proposed
from reldc_neo4j.profiling.trial import LIKELY, SURE, Trial, try_rule

# Shares of nodes with a probable duplicate. Where only names suggest them, the first is enough only in a
# graph with nothing plainer to mend. A reference's targets are expected to have namesakes.
_FEW = 0.015
_MANY = 0.15
_MOST = 0.5
_TIMES_CHANCE = 1.5
_LONG_NAME = 5  # words
_FAR_MORE = 4  # times as many nodes have a duplicate in another source as a namesake in their own


class _Tried(NamedTuple):
    group: Sequence[LabelIndex]  # the largest label first
    rule: DuplicateRule
    trial: Trial
    odds: float

    @property
    def confirming(self) -> list[str]:
        return [name for name in self.group[0].survey.confirming if name in self.rule.match]

    @property
    def is_named_by_key(self) -> bool:
        """Then no two nodes have one name, and those with like names are variants at most."""
        name = self.group[0].profile.name
        return name is not None and (name.constrained or (name.is_path and self.group[0].has_unique_names))


def propose_duplicates(
    kept: Sequence[LabelIndex],
    indexes: Sequence[LabelIndex],
    partitions: Mapping[str, Partitions],
    references: Sequence[ReferenceRule],
    has_choices: bool,
) -> list[Proposed[DuplicateRule]]:
    texts = {(rule.context, rule.property) for rule in references}
    named = [index for index in kept if index.profile.name and not holds_passages(index.profile)]
    # A mention's name is resolved as a reference.
    named = [
        index for index in named if index.profile.name and (index.label, index.profile.name.name) not in texts
    ]
    extracted = _extracted_labels(named, indexes)
    groups = [
        group for group in group_labels(named, extracted) if sum(index.profile.count for index in group) > 1
    ]
    # That customers name other customers says nothing of how clean they are.
    targets = {rule.target for rule in references if rule.target != rule.context}
    # What references point to is full of look-alikes, so there only sure duplicates count.
    odds = SURE if targets or has_choices else LIKELY
    tried = [_try(group, partitions[group[0].label], odds) for group in groups]
    has_plainer = any(attempt.trial.share >= 2 * _MANY and not attempt.is_named_by_key for attempt in tried)
    least = _MANY if targets or has_choices or has_plainer else _FEW
    has_only_variants = not targets and not has_choices and holds_only_variants(named)

    proposed = []
    for attempt in tried:
        label = attempt.group[0].label
        is_target = not targets.isdisjoint(attempt.rule.all_labels)
        active, why = _decide(attempt, _MOST if is_target else least, is_target)
        is_extracted = label in extracted or (has_only_variants and _has_short_names(attempt.group[0]))
        if not active and not is_target and is_extracted:
            active = True
            why = "Extraction often names one thing in several ways."
        if label.startswith("__") and hints.hints_at(label, hints.GROUPING):
            active = False
            why = "They group the entities, level by level, so like ones are no duplicates."
        how_many = f"About {attempt.trial.share:.0%}" if attempt.trial.share >= 0.01 else "Under 1%"
        reason = (
            f"{how_many} of the {' and '.join(attempt.rule.all_labels)} nodes seem to have a duplicate. {why}"
        )
        notes = rule_notes(partitions[label])
        proposed.append(
            Proposed(
                label,
                attempt.rule,
                active,
                reason.strip(),
                notes,
                attempt.trial.pairs,
                attempt.trial.examples,
            )
        )
    passages = {index.label for index in kept if holds_passages(index.profile)}
    return _with_separating_types(proposed, groups, passages)


def _has_short_names(index: LabelIndex) -> bool:
    return index.profile.name is not None and index.profile.name.words < _LONG_NAME


def _extracted_labels(named: Sequence[LabelIndex], indexes: Sequence[LabelIndex]) -> set[str]:
    entities = [index.label for index in indexes if hints.hints_at(index.label, hints.EXTRACTED)]
    return {
        index.label
        for index in named
        if any(index.profile.share_with(label) >= 0.95 for label in entities)
        or (index.profile.name and hints.hints_at(index.profile.name.name, hints.EXTRACTED))
    }


def _try(group: Sequence[LabelIndex], partitions: Partitions, odds: float) -> _Tried:
    """Catalogues that word their names differently show themselves by overlapping widely."""
    rule = write_rule(group, partitions)
    source, recurring = partitions.possible_source or (None, 1.0)
    trial = try_rule(rule, group, odds, source=source)
    if trial.is_across_sources or recurring < _MANY:
        across = write_rule(group, replace(partitions, source=source))
        if trial.is_across_sources or try_rule(across, group, 0).share >= max(
            2 * _MANY, _FAR_MORE * recurring
        ):
            return _Tried(group, across, try_rule(across, group, odds), odds)
    return _Tried(group, rule, trial, odds)


def _decide(tried: _Tried, least: float, is_target: bool) -> tuple[bool, str]:
    """Whether the rule is turned on, and a sentence on why, if its share does not tell."""
    index = tried.group[0]
    share = tried.trial.share
    assert index.profile.name is not None
    if tried.confirming and share >= _FEW:
        return True, f"Those with like names often have the same {' and '.join(tried.confirming[:2])}."
    if tried.is_named_by_key:
        if index.respelled_share >= least and not index.profile.name.is_path:
            return True, "Their names are keys, but some are also written otherwise."
        return False, "But their names are keys, so like names are different things."
    if _may_be_named_wrongly(index):
        return False, "But nothing else agrees between them." * bool(share)
    if is_target:
        if index.respelled_share >= _MANY and share >= least:
            return True, "Many of their names are also written otherwise."
        return False, "References tell them apart, so they may be namesakes." * bool(share)
    if share >= least:
        if share >= _MOST or index.survey.is_respelled or tried.rule.unique_per:
            return True, ""
        by_chance = try_rule(tried.rule, tried.group, tried.odds, shuffled=True).share
        if share >= _TIMES_CHANCE * by_chance:
            return True, ""
        return False, f"But so do {by_chance:.0%} when their values are shuffled, so they may be namesakes."
    if index.respelled_share >= least:
        return True, f"Yet {index.respelled_share:.0%} have a name that is also written otherwise."
    if tried.rule.scope and index.namesake_share >= _MANY:
        return True, "Many names recur in other tenants, which `scope` keeps apart."
    return False, "So few may be chance." * bool(share)


def _may_be_named_wrongly(index: LabelIndex) -> bool:
    """Only its values suggest the name, as they might the town of an order, and no other property agrees."""
    agreements = index.survey.agreements.values()
    is_suspect = not index.profile.is_plainly_named and not index.survey.is_respelled
    return (
        is_suspect
        and bool(index.profile.attributes())
        and not any(agreement.is_shown for agreement in agreements)
    )


def _with_separating_types(
    proposed: list[Proposed[DuplicateRule]], groups: Sequence[Sequence[LabelIndex]], passages: set[str]
) -> list[Proposed[DuplicateRule]]:
    # Copies of a document list the same nodes, so merging them joins no lists.
    merging = {
        index.label
        for proposal, group in zip(proposed, groups, strict=True)
        for index in group
        if proposal.active and _has_short_names(index)
    }
    # An extractor may name one thing in two ways within one passage.
    shared = merging | passages
    types = (
        sorted(set.intersection(*(set(separating_types(index, shared)) for index in group)))
        for group in groups
    )
    return [
        replace(proposal, rule=proposal.rule.model_copy(update={"distinct_within": separating}))
        for proposal, separating in zip(proposed, types, strict=True)
    ]
