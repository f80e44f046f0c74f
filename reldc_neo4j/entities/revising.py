"""What becomes of a merged node when one of its records is changed or removed.

Its merges are undone, the records are revised, and those that still belong together are merged again.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from reldc_neo4j.applying.keeping.best_formed import is_blank
from reldc_neo4j.applying.keeping.flags import undecided_flags
from reldc_neo4j.applying.keeping.picking import Pick, pick_values
from reldc_neo4j.applying.merges import MergeRule
from reldc_neo4j.applying.values import Properties, identity, is_unreadable
from reldc_neo4j.config import DuplicateRule
from reldc_neo4j.entities.lineage import RecordedMerge, Seats, merged_records
from reldc_neo4j.graph.graph import NodeValues
from reldc_neo4j.matching import similarity
from reldc_neo4j.matching.equality import agreed_key, scope_key, sources_of

_UNLIKE = 0.6  # the similarity below which two values say different things
_ALIKE = 0.9  # and that from which they agree


@dataclass(frozen=True)
class Revision:
    node: str  # the element id of the record, or of the node that it was merged into
    seats: Seats
    values: Properties | None  # those that change, with None for one that is taken away; None removes it


@dataclass(frozen=True)
class Reopening:
    """The plan for one merged node."""

    holder: str
    merges: Sequence[RecordedMerge]
    revisions: Sequence[Revision]
    rule: MergeRule
    leaving: Collection[Seats]  # the records that become nodes of their own
    touched: Collection[str]  # the properties whose values among the remaining records change
    wanted: Properties  # what the node is to have, as far as that is not left to the rule

    def picks(self, merge: RecordedMerge, members: Sequence[Properties]) -> list[Pick]:
        """For doing one of the merges again. What no revision touches comes out as it was."""
        rule = self.rule
        picks = {pick.name: pick for pick in pick_values(members, rule.keep, rule.separators, rule.traits)[0]}
        for name in {name for member in members for name in member}:
            if name not in self.wanted:
                if name not in self.touched:
                    picks.pop(name, None)
            elif (source := _first_with(members, name, self.wanted[name])) is not None:
                picks[name] = Pick(name, source)
            elif name not in self.touched and not is_unreadable(self.wanted[name]):
                written = merge.written.get(name)
                picks[name] = Pick(name, 0) if written is None else Pick(name, value=written)
        return [pick for _, pick in sorted(picks.items()) if pick.source != 0]


def plan_reopening(
    holder: str,
    node: NodeValues,
    merges: Sequence[RecordedMerge],
    revisions: Sequence[Revision],
    rule: MergeRule,
    judging_rules: Sequence[DuplicateRule],
) -> Reopening:
    before = {record.absorbed_at: record.values for record in merged_records(merges, {holder: node})}
    edits = {revision.seats: revision.values for revision in revisions if revision.values is not None}
    removed = {revision.seats for revision in revisions if revision.values is None}
    staying = {
        seats: _edited(values, edits.get(seats, {}))
        for seats, values in before.items()
        if seats not in removed
    }
    leaving = []
    for seats in edits:
        others = [other for other in staying if other != seats]
        old = _Standing(before[seats], [before[other] for other in others])
        new = _Standing(staying[seats], [staying[other] for other in others])
        if others and (
            _breaks_a_flag(old, new, rule) or any(_misfits(old, new, judging) for judging in judging_rules)
        ):
            leaving.append(seats)
            del staying[seats]

    fed = {name: value for seats in edits if seats in staying for name, value in edits[seats].items()}
    touched = {*fed, *(name for seats in before.keys() - staying.keys() for name in before[seats])}
    ruled = {*rule.keep, *rule.separators, *rule.traits.identifying, rule.traits.key}
    wanted = {name: value for name, value in node.values.items() if name not in touched & ruled}
    # The feed's value is the latest word, unless the rule says how to choose.
    wanted |= {name: value for name, value in fed.items() if name not in ruled and not _says_nothing(value)}
    return Reopening(holder, merges, revisions, rule, leaving, touched, wanted)


@dataclass(frozen=True)
class _Standing:
    """A record among the others of its node."""

    record: Properties
    others: Sequence[Properties]

    def likeness(self, rule: DuplicateRule, name: str) -> float | None:
        """To the other record whose value is nearest; None if there is nothing to compare."""
        value = rule.own_words.value(self.record.get(name))
        theirs = (rule.own_words.value(other.get(name)) for other in self.others)
        likenesses = (similarity(rule.match[name], value, other) for other in theirs)
        return max((likeness for likeness in likenesses if likeness is not None), default=None)

    def broken_constraints(self, rule: DuplicateRule) -> set[str]:
        broken = set()
        for other in self.others:
            for name in rule.scope:
                if scope_key([self.record.get(name)]) != scope_key([other.get(name)]):
                    broken.add(name)
            for name in rule.must_agree:
                if len({agreed_key(self.record.get(name)), agreed_key(other.get(name))} - {None}) > 1:
                    broken.add(name)
            if rule.unique_per:
                sources = set(sources_of(self.record.get(rule.unique_per)))
                if sources.intersection(sources_of(other.get(rule.unique_per))):
                    broken.add(rule.unique_per)
        return broken


def _misfits(old: _Standing, new: _Standing, rule: DuplicateRule) -> bool:
    """A new address or a new email address is the same person. A new name, or all at once, may not be."""
    if new.broken_constraints(rule) - old.broken_constraints(rule):
        return True
    name, *details = rule.match
    likeness = new.likeness(rule, name)
    if likeness is not None and likeness < min(_UNLIKE, old.likeness(rule, name) or 1.0):
        return True
    agreed = [detail for detail in details if (old.likeness(rule, detail) or 0.0) >= _ALIKE]
    now = {detail: fit for detail in details if (fit := new.likeness(rule, detail)) is not None}
    contradicted = [detail for detail in agreed if now.get(detail, 1.0) < _ALIKE]
    return len(contradicted) > 1 and max(now.values()) < _ALIKE


def _breaks_a_flag(old: _Standing, new: _Standing, rule: MergeRule) -> bool:
    """What would have held the merge back."""
    before = undecided_flags([old.record, *old.others], rule.keep, rule.traits)
    return bool(undecided_flags([new.record, *new.others], rule.keep, rule.traits).keys() - before.keys())


def _edited(values: Properties, edits: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in {**values, **edits}.items() if value is not None}


def _says_nothing(value: Any) -> bool:
    return value is None or is_blank(value)


def _first_with(members: Sequence[Properties], name: str, value: Any) -> int | None:
    fitting = (place for place, member in enumerate(members) if identity(member.get(name)) == identity(value))
    return next(fitting, None)
