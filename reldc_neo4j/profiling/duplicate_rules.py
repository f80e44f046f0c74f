"""Decides which labels get a rule for duplicates, and which of those rules are turned on."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from reldc_neo4j.config import DuplicateRule, ReferenceRule
from reldc_neo4j.profiling import hints
from reldc_neo4j.profiling.duplicates import rule_notes, separating_types, write_rule
from reldc_neo4j.profiling.label_groups import group_labels
from reldc_neo4j.profiling.label_index import LabelIndex
from reldc_neo4j.profiling.partitions import Partitions
from reldc_neo4j.profiling.passages import holds_passages
from reldc_neo4j.profiling.proposal import Proposed
from reldc_neo4j.profiling.trial import LIKELY, SURE, duplicated_share

# Shares of nodes with a probable duplicate. A large, clean label can reach the first by chance, so that is
# enough only in a graph with nothing plainer to mend. A reference's targets are expected to have namesakes.
_FEW, _MANY, _OF_A_TARGET = 0.015, 0.15, 0.5
_LONG_NAME = 5  # words
_FAR_MORE = 4  # times as many nodes have a duplicate in another source as a namesake in their own


def propose_duplicates(
    kept: Sequence[LabelIndex],
    indexes: Sequence[LabelIndex],
    partitions: Mapping[str, Partitions],
    references: Sequence[ReferenceRule],
    has_choices: bool,
) -> list[Proposed[DuplicateRule]]:
    targets = {rule.target for rule in references}
    texts = {(rule.context, rule.property) for rule in references}
    named = [index for index in kept if index.profile.name and not holds_passages(index.profile)]
    # A mention's name is resolved as a reference.
    named = [one for one in named if one.profile.name and (one.label, one.profile.name.name) not in texts]
    entities = [index.label for index in indexes if hints.hints_at(index.label, hints.EXTRACTED)]
    extracted = {
        one.label for one in named if any(one.profile.share_with(label) >= 0.95 for label in entities)
    }
    extracted |= {
        one.label
        for one in named
        if one.profile.name and hints.hints_at(one.profile.name.name, hints.EXTRACTED)
    }
    groups = [
        group for group in group_labels(named, extracted) if sum(one.profile.count for one in group) > 1
    ]
    rules = [_with_source(group, partitions[group[0].label]) for group in groups]
    # What references point to is full of look-alikes, so there only sure duplicates count.
    odds = SURE if references or has_choices else LIKELY
    shares = [duplicated_share(rule, group, odds) for rule, group in zip(rules, groups, strict=True)]
    least = _MANY if references or has_choices or max(shares, default=0) >= 2 * _MANY else _FEW
    proposed = []
    for group, rule, share in zip(groups, rules, shares, strict=True):
        is_target = not targets.isdisjoint(rule.all_labels)
        active = share >= (_OF_A_TARGET if is_target else least)
        how_many = f"About {share:.0%}" if share >= 0.01 else "Under 1%"
        reason = f"{how_many} of the {' and '.join(rule.all_labels)} nodes seem to have a duplicate."
        if not active and is_target:
            reason += " References tell them apart, so they may be namesakes." * bool(share)
        elif not active and group[0].label in extracted:
            active, reason = True, f"{reason} Extraction often names one thing in several ways."
        elif not active and (respelled := group[0].respelled_share) >= least:
            active, reason = True, f"{reason} Yet {respelled:.0%} have a name that is also written otherwise."
        elif not active and rule.scope and group[0].namesake_share >= _MANY:
            active, reason = True, f"{reason} Many names recur in other tenants, which `scope` keeps apart."
        elif not active and share:
            reason += " So few may be chance."
        proposed.append(
            Proposed(group[0].label, rule, active, reason, rule_notes(partitions[group[0].label]))
        )
    passages = {index.label for index in kept if holds_passages(index.profile)}
    return _with_separating_types(proposed, groups, passages)


def _with_source(group: Sequence[LabelIndex], partitions: Partitions) -> DuplicateRule:
    """Catalogues that word their names differently show themselves by overlapping widely."""
    rule = write_rule(group, partitions)
    if partitions.possible_source:
        name, recurring = partitions.possible_source
        across = rule.model_copy(update={"unique_per": name})
        if recurring < _MANY and duplicated_share(across, group, 0) >= max(2 * _MANY, _FAR_MORE * recurring):
            return across
    return rule


def _with_separating_types(
    proposed: list[Proposed[DuplicateRule]], groups: Sequence[Sequence[LabelIndex]], passages: set[str]
) -> list[Proposed[DuplicateRule]]:
    # Copies of a document list the same nodes, so merging them joins no lists.
    merging = {
        index.label
        for one, group in zip(proposed, groups, strict=True)
        for index in group
        if one.active and (name := index.profile.name) and name.words < _LONG_NAME
    }
    # An extractor may name one thing in two ways within one passage.
    shared = merging | passages
    types = (
        sorted(set.intersection(*(set(separating_types(one, shared)) for one in group))) for group in groups
    )
    return [
        replace(one, rule=one.rule.model_copy(update={"distinct_within": own}))
        for one, own in zip(proposed, types, strict=True)
    ]
