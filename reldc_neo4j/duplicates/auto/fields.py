"""A rule's properties as distinct values, each with its words, and the whole record as one vector."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from operator import is_not
from typing import Any

import numpy as np

from reldc_neo4j.compute.arrays import Int32s, Ints, number_keys, starts_of, take_rows
from reldc_neo4j.compute.keys import text_keys
from reldc_neo4j.compute.sparse import (
    Matrix,
    SparseRows,
    as_rows,
    binary,
    column_counts,
    membership,
    ones_at,
    only_columns,
    row_norms,
    scaled_rows,
    split_columns,
    unit_rows,
    weighted,
)
from reldc_neo4j.duplicates.auto.fillers import find_fillers
from reldc_neo4j.duplicates.auto.misplaced import restore_misplaced
from reldc_neo4j.duplicates.columns import ColumnSource, ComparedColumn, columns_or_blank
from reldc_neo4j.duplicates.constraints import required_keys
from reldc_neo4j.duplicates.problem import RuleNodes
from reldc_neo4j.engine.statistics import Statistics
from reldc_neo4j.matching.alignment import spell_out
from reldc_neo4j.matching.compare import COMPARERS
from reldc_neo4j.matching.kinds import Kind
from reldc_neo4j.matching.normalize import texts_of
from reldc_neo4j.matching.phrase import acronyms_of
from reldc_neo4j.matching.tokens import inverse_frequency, value_words, word_tokens

LONGEST_ACRONYM = 8  # letters
PHRASE_KINDS = ("text", "organization")
NAMING_KINDS = ("person", "address", *PHRASE_KINDS)
ORDERED_KINDS = ("year", "date", "number")
# The names of two totals in a rule's statistics.
NODES = "nodes"
RESTORED = "nodes with a misplaced value"
_ACRONYMS = 2  # that are noted for one value
_LONGEST_NAME = 20  # words. A property whose values are mostly longer names nothing.
_LEAST_NORM = 1e-6  # stands in for that of an empty vector


@dataclass(frozen=True, eq=False)
class Field:
    """One property. Texts with equal normal forms are one value, within one scope."""

    name: str
    kind: Kind
    forms: list[tuple[Any, ...]]  # of each value; none if its kind cannot read it, as 30 February
    of_place: Matrix  # [place, value]; a list gives a place several
    word_starts: Ints
    words: Int32s  # of each value, as numbers in the rule's vocabulary
    spellings: list[str]  # each value's words, joined
    acronyms: Ints  # [value, slot]: the value that is its acronym, or -1
    texts: list[str]  # one for each value
    source: ColumnSource
    originals: Ints | None = None  # under a `scope`: the first value of any scope with each one's text
    scope_keys: Ints | int = 0

    def __len__(self) -> int:
        return len(self.forms)

    def keys(self) -> Ints:
        forms = (repr(readings or text) for readings, text in zip(self.forms, self.texts, strict=True))
        return text_keys(forms) + self.scope_keys

    def word_matrix(self, width: int) -> Matrix:
        return ones_at(self.word_starts, self.words, width)


class RuleValues:
    def __init__(
        self, fields: list[Field], words: list[str], scopes: Ints | None, statistics: Statistics
    ) -> None:
        """The first field is the one that names the nodes best. `scopes` holds a key for each place."""
        fields = [fields[0], *(_without_fillers(field, fields[0], statistics) for field in fields[1:])]
        self.fields = fields if scopes is None else [_scoped(field, scopes) for field in fields]
        self.words = words
        self.vocabulary = spell_out(words)
        self.statistics = statistics
        of_word, grams = word_tokens(words)
        # For each field, [value, token]. All fields share the tokens, which start with the words.
        self._tokens = [binary(Matrix(field.word_matrix(len(words)) @ of_word)) for field in self.fields]
        statistics.declare("words", partial(text_keys, words))
        statistics.declare("tokens", lambda: np.append(statistics.keys("words"), text_keys(grams) + 1))
        for field in self.fields:
            statistics.declare(f"values of {field.name}", field.keys)

    def value_vectors(self, number: int) -> SparseRows:
        tokens = self._tokens[number]
        name = self.fields[number].name
        statistics = self.statistics
        holders = statistics.counts(f"{name}: values by token", "tokens", column_counts(tokens))
        weights = inverse_frequency(holders, statistics.total(f"{name}: values", tokens.shape[0]))
        return as_rows(unit_rows(weighted(tokens, weights)))

    def records(self) -> Matrix:
        """[place, token], of unit length. It finds a value also where it is in the wrong property.

        No field weighs more than a typical name, or a long description would drown it.
        """
        parts = [
            binary(Matrix(field.of_place @ tokens))
            for field, tokens in zip(self.fields, self._tokens, strict=True)
        ]
        count = self.statistics.total(NODES, parts[0].shape[0])
        holders = np.minimum(np.sum([column_counts(part) for part in parts], axis=0), count)
        holders = self.statistics.counts("nodes by token", "tokens", holders)
        # Smoothed less than a word's information: in a small graph, a word that all have must count little.
        parts = [weighted(part, np.log((count + 10) / np.maximum(holders, 1))) for part in parts]
        norms = [np.maximum(row_norms(part), _LEAST_NORM) for part in parts]
        typical = self.statistics.fact(
            "typical name",
            lambda: float(np.median(norms[0][norms[0] > _LEAST_NORM])) if parts[0].nnz else 1.0,
        )
        first, *others = (
            scaled_rows(part, np.minimum(typical / norm, 1) if number else typical / norm)
            for number, (part, norm) in enumerate(zip(parts, norms, strict=True))
        )
        return unit_rows(Matrix(sum(others, first)))


def read_values(nodes: RuleNodes, statistics: Statistics | None = None) -> RuleValues:
    statistics = statistics or Statistics()
    numbers: dict[str, int] = {}
    given = columns_or_blank(nodes)
    columns = restore_misplaced(given)
    moved = (sum(map(is_not, old.values, new.values)) for old, new in zip(given, columns, strict=True))
    statistics.total(RESTORED, 0 if columns is given else max(moved))
    fields = [read_field(column, numbers) for column in columns]
    naming = max(fields, key=_naming_merit)
    fields = [naming, *(field for field in fields if field is not naming)]
    return RuleValues(
        fields, list(numbers), required_keys(nodes)[:, -1] if nodes.rule.scope else None, statistics
    )


def _without_fillers(field: Field, naming: Field, statistics: Statistics) -> Field:
    if field.kind in ("person", *PHRASE_KINDS):
        return field
    fillers = statistics.fact(
        f"{field.name}: fillers",
        lambda: list(compress(field.spellings, find_fillers(field.of_place, naming.of_place))),
    )
    if not fillers:
        return field
    of_place = only_columns(field.of_place, np.array([text not in fillers for text in field.spellings]))
    return replace(field, of_place=of_place)


def _scoped(field: Field, scopes: Ints) -> Field:
    """Gives each scope its own copy of a value, so that a name that every tenant has is not common."""
    numbered = number_keys(scopes.tolist())
    of_place, keys = split_columns(field.of_place, numbered)
    old = keys & 0xFFFFFFFF
    starts, positions = take_rows(field.word_starts, old)
    wanted = (keys - old)[:, None] | field.acronyms[old]
    slots = np.minimum(np.searchsorted(keys, wanted), max(len(keys) - 1, 0))
    _, firsts, numbers = np.unique(old, return_index=True, return_inverse=True)
    return replace(
        field,
        forms=[field.forms[value] for value in old.tolist()],
        of_place=of_place,
        word_starts=starts,
        words=field.words[positions],
        spellings=[field.spellings[value] for value in old.tolist()],
        acronyms=np.where(keys[slots] == wanted, slots, -1),
        texts=[field.texts[value] for value in old.tolist()],
        originals=firsts[numbers],
        scope_keys=scopes[np.unique(numbered, return_index=True)[1][(keys >> 32) - 1]],
    )


def _naming_merit(field: Field) -> tuple[bool, bool, bool]:
    """How well a field names the nodes: most have it, it is a short name, and it varies.

    Of equally good fields, the first in `match` wins.
    """
    filled = int(np.count_nonzero(np.diff(field.of_place.indptr)))
    is_short = len(field) > 0 and np.median(np.diff(field.word_starts)) <= _LONGEST_NAME
    return filled > field.of_place.shape[0] / 2, field.kind in NAMING_KINDS and bool(is_short), len(field) > 1


def read_field(column: ComparedColumn, numbers: dict[str, int]) -> Field:
    """Adds the field's words to `numbers`, the vocabulary."""
    read = COMPARERS[column.kind].read
    cells: dict[object, int] = {}  # numbers the distinct cells, so that each is read once
    cell_of_place = [
        cells.setdefault(cell if isinstance(cell, str) else texts_of(cell), len(cells))
        for cell in column.values
    ]
    values: dict[object, int] = {}
    # For each value:
    forms = []
    texts = []
    spellings = []
    word_counts = []
    words = []  # those of all values, one after another
    # For each distinct cell:
    value_counts = []
    held_values = []  # those of all cells, one after another
    for cell in cells:
        in_cell = set()
        for text in sorted(texts_of(cell)):
            readings = read(text)
            if (number := values.get(readings or text)) is None:
                if not (parts := value_words(text, readings)):
                    continue
                number = values[readings or text] = len(values)
                distinct = dict.fromkeys(parts)
                words += [numbers.setdefault(word, len(numbers)) for word in distinct]
                forms.append(readings)
                texts.append(text)
                spellings.append(" ".join(parts))
                word_counts.append(len(distinct))
            in_cell.add(number)
        held_values += sorted(in_cell)
        value_counts.append(len(in_cell))
    of_cell = ones_at(
        starts_of(np.array(value_counts, np.int64)), np.array(held_values, np.int64), len(forms)
    )
    return Field(
        name=column.name,
        kind=column.kind,
        forms=forms,
        of_place=Matrix(membership(np.array(cell_of_place, np.int64), len(cells)) @ of_cell),
        word_starts=starts_of(np.array(word_counts, np.int64)),
        words=np.array(words, np.int32),
        spellings=spellings,
        acronyms=_acronyms(column.kind, forms),
        texts=texts,
        source=column.source,
    )


def _acronyms(kind: Kind, forms: list[tuple[Any, ...]]) -> Ints:
    """[value, slot]: the other values of the field that are an acronym of this one, or -1."""
    acronyms = np.full((len(forms), _ACRONYMS), -1)
    phrases = (
        {value: readings[0] for value, readings in enumerate(forms) if readings}
        if kind in PHRASE_KINDS
        else {}
    )
    short = {
        phrase.words[0]: value
        for value, phrase in phrases.items()
        if len(phrase.words) == 1 and len(phrase.words[0]) <= LONGEST_ACRONYM
    }
    for value, phrase in phrases.items() if short else ():
        known = [short[acronym] for acronym in acronyms_of(phrase) if acronym in short]
        acronyms[value, : len(known[:_ACRONYMS])] = known[:_ACRONYMS]
    return acronyms
