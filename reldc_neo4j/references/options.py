"""Turns the text on context nodes into references with options."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, row_maxima, rows_of, starts_of, take_rows
from reldc_neo4j.config import ReferenceRule
from reldc_neo4j.errors import DataError
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.matching import Kind, OptionIndex, loose, similarity
from reldc_neo4j.matching.equality import scope_key
from reldc_neo4j.matching.normalize import texts_of
from reldc_neo4j.references.fields import Rates, weigh_field

MAX_OPTIONS = 10_000
MAX_OPTIONS_IN_ALL = 50_000_000
_VARIANT = 0.9  # the similarity from which a name is only another spelling of the text
_NEAR_BEST = 0.7  # of the best similarity; a worse match by another property is dropped
FORMER_NAMES = "reldc_former_names"  # a column of the targets: the names of the nodes that each has absorbed

# Given contexts' element ids and texts, the element ids of each reference's options.
Proposer = Callable[[Sequence[str], Sequence[str]], list[list[str]]]


@dataclass(frozen=True, eq=False)
class Options:
    """Text `i` has the options `starts[i]:starts[i + 1]`."""

    starts: Ints
    targets: Ints  # rows of the target table
    similarities: Floats

    def targets_of(self, row: int) -> Ints:
        return self.targets[self.starts[row] : self.starts[row + 1]]

    def take(self, rows: Ints) -> "Options":
        starts, places = take_rows(self.starts, rows)
        return Options(starts, self.targets[places], self.similarities[places])

    def keeping(self, kept: Bools) -> "Options":
        sizes = np.bincount(rows_of(self.starts)[kept], minlength=len(self.starts) - 1)
        return Options(starts_of(sizes), self.targets[kept], self.similarities[kept])


@dataclass(frozen=True, eq=False)
class Targets:
    """The nodes that a rule's references may mean."""

    rule: ReferenceRule
    table: NodeTable
    proposer: Proposer | None = None
    scopes: dict[str, Hashable] = field(default_factory=dict)  # of each node with the context's label
    degrees: Floats | None = None  # of each target. With them, the options include loose fits

    @cached_property
    def _indexes(self) -> list[OptionIndex]:
        return [OptionIndex(kind, names, self.degrees) for kind, names in self.names]

    @cached_property
    def names(self) -> list[tuple[Kind, list[Any]]]:
        """For each name property, its kind of value and its column. The first includes former names."""
        columns = {name: self.table.columns[name] for name in self.rule.name_properties()}
        former_column = self.table.columns.get(FORMER_NAMES, [])
        if any(former_column):
            first = next(iter(columns))
            columns[first] = [
                [*texts_of(name), *former] if former else name
                for name, former in zip(columns[first], former_column, strict=True)
            ]
        return [
            (self.rule.match[name], self.rule.own_words.column(column)) for name, column in columns.items()
        ]

    def options(self, contexts: Sequence[str], texts: Sequence[str], present: Bools | None = None) -> Options:
        """Each text's options among the `present` targets. A context is never its own option."""
        own_words = self.rule.own_words
        compared = list(map(own_words.text, texts)) if own_words else texts
        if self.proposer is not None:
            options = self._score(self._within_scope(contexts, self.proposer(contexts, texts)), compared)
            if present is not None:
                options = options.keeping(present[options.targets])
        elif self.rule.scope:
            options = self._look_up_by_scope(contexts, compared, present)
        else:
            options = self._look_up(compared, present)
        context_rows = np.array([self.rows.get(context, -1) for context in contexts], np.int64)
        return options.keeping(options.targets != context_rows[rows_of(options.starts)])

    def forget(self) -> None:
        """Frees the memory of the texts that were looked up, and of their contexts' scopes."""
        self.scopes.clear()
        if self.proposer is not None:
            return
        indexed = [targets for _, targets in self._by_scope.values()] if self.rule.scope else [self]
        for targets in indexed:
            for index in targets._indexes:
                index.forget()

    def loose_fits(self, context: str, text: str, rows: Ints) -> list[tuple[int, float]]:
        """Those of `rows` that the text may mean and fits loosely, in their order."""
        fits = [index.loose_fits(self.rule.own_words.text(text), rows) for index in self._indexes]
        return [
            (row, max(of_index.get(row, 0) for of_index in fits))
            for row in rows[np.isin(rows, [row for of_index in fits for row in of_index])].tolist()
            if self.may_mean(context, row)
        ]

    def may_mean(self, context: str, row: int) -> bool:
        is_in_scope = not self.rule.scope or self._target_scopes[row] == self.scopes.get(context)
        return is_in_scope and row != self.rows.get(context)

    @cached_property
    def rows(self) -> dict[str, int]:
        return {element_id: row for row, element_id in enumerate(self.table.element_ids)}

    @cached_property
    def _target_scopes(self) -> list[Hashable]:
        return list(map(scope_key, zip(*(self.table.columns[name] for name in self.rule.scope), strict=True)))

    @cached_property
    def _by_scope(self) -> dict[Hashable, tuple[Ints, "Targets"]]:
        """Each scope's rows, and an index of its own: a better fit elsewhere must not hide an option."""
        rows_by_scope = defaultdict(list)
        for row, scope in enumerate(self._target_scopes):
            rows_by_scope[scope].append(row)
        by_scope = {}
        for scope, rows in rows_by_scope.items():
            degrees = None if self.degrees is None else self.degrees[rows]
            by_scope[scope] = np.array(rows), Targets(self.rule, self.table.take(rows), degrees=degrees)
        return by_scope

    def _within_scope(self, contexts: Sequence[str], proposed: list[list[str]]) -> list[list[str]]:
        if not self.rule.scope:
            return proposed
        scopes = dict(zip(self.table.element_ids, self._target_scopes, strict=True))
        return [
            [node for node in nodes if scopes.get(node) == self.scopes.get(context)]
            for context, nodes in zip(contexts, proposed, strict=True)
        ]

    def _look_up_by_scope(
        self, contexts: Sequence[str], texts: Sequence[str], present: Bools | None
    ) -> Options:
        texts_by_scope = defaultdict(list)
        for row, context in enumerate(contexts):
            as_a_target = self._target_scopes[self.rows[context]] if context in self.rows else None
            texts_by_scope[self.scopes.get(context, as_a_target)].append(row)
        parts = [(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))]
        for scope in texts_by_scope.keys() & self._by_scope.keys():
            rows, targets = self._by_scope[scope]
            in_scope = targets._look_up(
                [texts[row] for row in texts_by_scope[scope]], None if present is None else present[rows]
            )
            parts.append(
                (
                    np.array(texts_by_scope[scope])[rows_of(in_scope.starts)],
                    rows[in_scope.targets],
                    in_scope.similarities,
                )
            )
        owners, options, similarities = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(owners, kind="stable")
        return Options(
            starts_of(np.bincount(owners, minlength=len(texts))), options[order], similarities[order]
        )

    def _look_up(self, texts: Sequence[str], present: Bools | None) -> Options:
        numbers: dict[str, int] = {}
        rows = np.array([numbers.setdefault(text, len(numbers)) for text in texts], np.int64)
        distinct = list(numbers)
        options = _best_of(
            [Options(*index.find(distinct, present)) for index in self._indexes], len(self.table)
        )
        options = self._prefer_exact_spelling(options, distinct)
        _check_sizes(np.diff(options.starts)[rows], texts)
        return options.take(rows)

    def _prefer_exact_spelling(self, options: Options, texts: list[str]) -> Options:
        """Among mere variants of one name, those that are spelled exactly like the text rule out the rest."""
        owners = rows_of(options.starts)
        is_loose = options.similarities <= loose.PART
        worst_fit = -row_maxima(options.starts, np.where(is_loose, -1, -options.similarities))
        has_only_variants = (worst_fit >= _VARIANT) & (np.diff(options.starts) > 1)
        is_exact = np.zeros(len(owners), np.bool_)
        for place in np.flatnonzero(has_only_variants[owners] & ~is_loose).tolist():
            text = texts[owners[place]].strip()
            target = options.targets[place]
            is_exact[place] = any(text in texts_of(names[target]) for _, names in self.names)
        has_exact = np.bincount(owners, is_exact, len(texts)) > 0
        return options.keeping(is_exact | is_loose | ~has_exact[owners])

    def _score(self, proposed: list[list[str]], texts: Sequence[str]) -> Options:
        rows = [sorted(self.rows[node] for node in nodes if node in self.rows) for nodes in proposed]
        sizes = np.array([len(targets) for targets in rows], np.int64)
        _check_sizes(sizes, texts)
        scores = [
            max(similarity(kind, text, names[target]) or 0.0 for kind, names in self.names)
            for text, targets in zip(texts, rows, strict=True)
            for target in targets
        ]
        flat = np.array([target for targets in rows for target in targets], np.int64)
        return Options(starts_of(sizes), flat, np.array(scores, np.float64))


@dataclass(frozen=True, eq=False)
class FoundReferences:
    """All the references of one rule."""

    name: str
    targets: Targets
    contexts: list[str]  # element ids
    positions: Ints
    texts: list[str]
    options: Options
    agreements: Floats  # for each option, the log-odds that the further fields add
    # By the target's property, each text's value.
    fields: Mapping[str, list[Any]] = field(default_factory=dict)
    rates: Mapping[str, Rates] = field(default_factory=dict)  # of the fields

    def narrowed(self) -> "FoundReferences":
        """With only the targets that are options, and no means to look further texts up."""
        rows, numbers = np.unique(self.options.targets, return_inverse=True)
        targets = Targets(self.targets.rule, self.targets.table.take(rows.tolist()))
        return replace(self, targets=targets, options=replace(self.options, targets=numbers))


def context_properties(rule: ReferenceRule) -> list[str]:
    """The properties that a rule reads from each context."""
    return [rule.property, *rule.fields.values(), *rule.scope]


def scopes_of(table: NodeTable) -> dict[str, Hashable]:
    """By element id. The table has the properties of a rule's `scope`, and no other."""
    return dict(
        zip(table.element_ids, map(scope_key, zip(*table.columns.values(), strict=True)), strict=True)
    )


def find_references(
    name: str, targets: Targets, contexts: NodeTable, rates: Mapping[str, Rates] | None = None
) -> FoundReferences:
    """Without `rates`, these references show how much each field says."""
    values = contexts.columns[targets.rule.property]
    rows = []
    positions = []
    texts = []
    for row, value in enumerate(values):
        for position, item in enumerate(value if isinstance(value, list) else [value]):
            if item is not None and (text := str(item)).strip():
                rows.append(row)
                positions.append(position)
                texts.append(text)
    element_ids = [contexts.element_ids[row] for row in rows]
    options = targets.options(element_ids, texts)
    fields = {
        target_property: [
            _field(contexts.columns[context_property][row], values[row], position)
            for row, position in zip(rows, positions, strict=True)
        ]
        for target_property, context_property in targets.rule.fields.items()
    }
    places = np.array(positions, np.int64)
    return with_fields(
        FoundReferences(name, targets, element_ids, places, texts, options, np.zeros(0), fields), rates
    )


def _field(value: Any, texts: Any, position: int) -> Any:
    """A list as long as the list of texts has one value for each; anything else holds for all."""
    paired = isinstance(value, list) and isinstance(texts, list) and len(value) == len(texts)
    return value[position] if paired else value


def with_fields(
    references: FoundReferences, known_rates: Mapping[str, Rates] | None = None
) -> FoundReferences:
    """Sets the agreements, and drops the options that a reliable field rules out."""
    options = references.options
    targets = references.targets
    agreements = np.zeros(len(references.options.targets))
    rates = dict(known_rates or {})
    for name, reference_values in references.fields.items():
        value_kind = targets.rule.match[name]
        target_values = targets.rule.own_words.column(targets.table.columns[name])
        log_odds, kept, rates[name] = weigh_field(
            value_kind,
            targets.rule.own_words.column(reference_values),
            target_values,
            options.starts,
            options.targets,
            rates.get(name),
        )
        options = options.keeping(kept)
        agreements = (agreements + log_odds)[kept]
    return replace(references, options=options, agreements=agreements, rates=rates)


def _best_of(by_property: list[Options], target_count: int) -> Options:
    """Joins the options by several properties. A good match by one rules out poor ones by another."""
    if len(by_property) == 1:
        return by_property[0]
    pairs = np.concatenate(
        [rows_of(options.starts) * target_count + options.targets for options in by_property]
    )
    scores = np.concatenate([options.similarities for options in by_property])
    order = np.lexsort((-scores, pairs))
    order = order[np.diff(pairs[order], prepend=-1) != 0]
    owners, targets = np.divmod(pairs[order], max(target_count, 1))
    joined = Options(
        starts_of(np.bincount(owners, minlength=len(by_property[0].starts) - 1)), targets, scores[order]
    )
    near_best = joined.similarities >= _NEAR_BEST * row_maxima(joined.starts, joined.similarities)[owners]
    return joined.keeping(near_best | (joined.similarities <= loose.PART))


def _check_sizes(sizes: Ints, texts: Sequence[str]) -> None:
    remedy = "Narrow the options with an 'options' query, or merge equal targets first."
    if sizes.max(initial=0) > MAX_OPTIONS:
        worst = int(sizes.argmax())
        raise DataError(
            f"{texts[worst]!r} fits {sizes[worst]:,} nodes; the limit is {MAX_OPTIONS:,}. {remedy}"
        )
    if sizes.sum() > MAX_OPTIONS_IN_ALL:
        raise DataError(
            f"The references have {sizes.sum():,} options; the limit is {MAX_OPTIONS_IN_ALL:,}. {remedy}"
        )
