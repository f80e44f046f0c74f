"""A rule's properties as distinct values, each with its words, and the whole record as one vector."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from reldc_neo4j.compute.arrays import Int32s, Ints, starts_of, take_rows
from reldc_neo4j.compute.sparse import (
    Matrix,
    SparseRows,
    as_rows,
    binary,
    column_counts,
    membership,
    ones_at,
    row_norms,
    scaled_rows,
    split_columns,
    unit_rows,
    weighted,
)
from reldc_neo4j.duplicates.auto.fillers import find_fillers
from reldc_neo4j.duplicates.auto.misplaced import restore_misplaced
from reldc_neo4j.duplicates.columns import ComparedColumn, compared_columns
from reldc_neo4j.duplicates.problem import RuleNodes
from reldc_neo4j.matching.alignment import Vocabulary, spell_out
from reldc_neo4j.matching.compare import COMPARERS
from reldc_neo4j.matching.kinds import Kind
from reldc_neo4j.matching.normalize import texts_of
from reldc_neo4j.matching.phrase import acronyms_of
from reldc_neo4j.matching.tokens import inverse_frequency, value_words, word_tokens

PHRASE_KINDS = ("text", "organization")
NAMING_KINDS = ("person", "address", *PHRASE_KINDS)
ORDERED_KINDS = ("year", "date", "number")
_ACRONYMS = 2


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
    originals: Ints | None = None  # under a `scope`: the first value of any scope with each one's text

    def __len__(self) -> int:
        return len(self.forms)

    def word_matrix(self, width: int) -> Matrix:
        return ones_at(self.word_starts, self.words, width)


@dataclass(frozen=True, eq=False)
class RuleValues:
    fields: list[Field]  # the first is the one that names the nodes best
    words: list[str]

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return spell_out(self.words)

    @cached_property
    def tokens(self) -> list[Matrix]:
        """For each field, [value, token]. All fields share the tokens, which start with the words."""
        of_word, width = word_tokens(self.words)
        return [binary(Matrix(field.word_matrix(width) @ of_word)) for field in self.fields]

    @cached_property
    def value_vectors(self) -> list[SparseRows]:
        return [
            as_rows(unit_rows(weighted(tokens, inverse_frequency(column_counts(tokens), tokens.shape[0]))))
            for tokens in self.tokens
        ]

    def record_vectors(self) -> list[Matrix]:
        """For each field, [place, token]. Their sum finds a value also where it is in the wrong property.

        No field weighs more than a typical name, or a long description would drown it.
        """
        parts = [
            binary(Matrix(field.of_place @ tokens))
            for field, tokens in zip(self.fields, self.tokens, strict=True)
        ]
        holders = np.minimum(np.sum([column_counts(part) for part in parts], axis=0), parts[0].shape[0])
        # Smoothed less than a word's information: in a small graph, a word that all have must count little.
        parts = [weighted(part, np.log((parts[0].shape[0] + 10) / np.maximum(holders, 1))) for part in parts]
        norms = [np.maximum(row_norms(part), 1e-6) for part in parts]
        typical = float(np.median(norms[0][norms[0] > 1e-6])) if parts[0].nnz else 1.0
        return [
            scaled_rows(part, np.minimum(typical / norm, 1) if number else typical / norm)
            for number, (part, norm) in enumerate(zip(parts, norms, strict=True))
        ]


def read_values(nodes: RuleNodes) -> RuleValues:
    numbers: dict[str, int] = {}
    columns = restore_misplaced(compared_columns(nodes)) or [ComparedColumn("", "text", [None] * len(nodes))]
    fields = [read_field(*column, numbers) for column in columns]
    naming = max(fields, key=_naming_merit)
    fields = [naming, *(_without_fillers(field, naming) for field in fields if field is not naming)]
    return RuleValues(
        [_scoped(field, nodes.scopes) for field in fields] if nodes.rule.scope else fields, list(numbers)
    )


def _without_fillers(field: Field, naming: Field) -> Field:
    if field.kind in ("person", *PHRASE_KINDS):
        return field
    of_place = weighted(field.of_place, ~find_fillers(field.of_place, naming.of_place)).copy()
    of_place.eliminate_zeros()
    return replace(field, of_place=of_place)


def _scoped(field: Field, scopes: Ints) -> Field:
    """A name that every tenant knows is not common for that."""
    of_place, keys = split_columns(field.of_place, scopes)
    old = keys & 0xFFFFFFFF
    starts, positions = take_rows(field.word_starts, old)
    wanted = (keys - old)[:, None] | field.acronyms[old]
    found = np.minimum(np.searchsorted(keys, wanted), max(len(keys) - 1, 0))
    _, firsts, numbers = np.unique(old, return_index=True, return_inverse=True)
    return replace(
        field,
        forms=[field.forms[value] for value in old.tolist()],
        of_place=of_place,
        word_starts=starts,
        words=field.words[positions],
        spellings=[field.spellings[value] for value in old.tolist()],
        acronyms=np.where(keys[found] == wanted, found, -1),
        originals=firsts[numbers],
    )


def _naming_merit(field: Field) -> tuple[bool, bool, bool]:
    """Among equals the first in `match` wins."""
    filled = int(np.count_nonzero(np.diff(field.of_place.indptr)))
    is_short = len(field) > 0 and np.median(np.diff(field.word_starts)) <= 20
    return filled > field.of_place.shape[0] / 2, field.kind in NAMING_KINDS and bool(is_short), len(field) > 1


def read_field(name: str, kind: Kind, column: Sequence[object], numbers: dict[str, int]) -> Field:
    """Adds the field's words to `numbers`, the vocabulary."""
    read = COMPARERS[kind].read
    raws: dict[object, int] = {}
    rows = [raws.setdefault(raw if isinstance(raw, str) else texts_of(raw), len(raws)) for raw in column]
    values: dict[object, int] = {}
    forms, spellings, words, sizes, held, counts = [], [], [], [], [], []
    for raw in raws:
        own = set()
        for text in sorted(texts_of(raw)):
            normal = read(text)
            if (number := values.get(normal or text)) is None:
                if not (parts := value_words(text, normal)):
                    continue
                number = values[normal or text] = len(values)
                distinct = dict.fromkeys(parts)
                words += [numbers.setdefault(word, len(numbers)) for word in distinct]
                forms.append(normal)
                spellings.append(" ".join(parts))
                sizes.append(len(distinct))
            own.add(number)
        held += sorted(own)
        counts.append(len(own))
    of_raw = ones_at(starts_of(np.array(counts, np.int64)), np.array(held, np.int64), len(forms))
    of_place = Matrix(membership(np.array(rows, np.int64), len(raws)) @ of_raw)
    starts = starts_of(np.array(sizes, np.int64))
    acronyms = _acronyms(kind, forms)
    return Field(name, kind, forms, of_place, starts, np.array(words, np.int32), spellings, acronyms)


def _acronyms(kind: Kind, forms: list[tuple[Any, ...]]) -> Ints:
    found = np.full((len(forms), _ACRONYMS), -1)
    phrases = {value: own[0] for value, own in enumerate(forms) if own} if kind in PHRASE_KINDS else {}
    short = {
        one.words[0]: value
        for value, one in phrases.items()
        if len(one.words) == 1 and len(one.words[0]) <= 8
    }
    for value, phrase in phrases.items() if short else ():
        known = [short[acronym] for acronym in acronyms_of(phrase) if acronym in short]
        found[value, : len(known[:_ACRONYMS])] = known[:_ACRONYMS]
    return found
