"""What it says when two nodes have two given values."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from reldc_neo4j.compute.arrays import Floats, Ints, row_sums
from reldc_neo4j.duplicates.auto.comparing import BlockMap
from reldc_neo4j.duplicates.auto.model import FITTING
from reldc_neo4j.duplicates.auto.rarity import expected_namesakes
from reldc_neo4j.duplicates.auto.similar import similar_values
from reldc_neo4j.duplicates.auto.values import PHRASE_KINDS, Field
from reldc_neo4j.matching.person import FITS
from reldc_neo4j.matching.phrase import ACRONYM

# The log-odds that two nodes are one, by the similarity of their names, if the names are very rare.
_PERSON_CEILINGS = ([0.4, 0.55, 0.68, 0.699, FITS, 0.8, 1.0], [-2.5, -0.5, 1.0, 1.0, 2.0, 4.0, 4.5])
_PHRASE_CEILINGS = ([0.4, 0.68, 0.75, 0.85, 0.9, 0.95, 1.0], [-7.0, -4.8, -2.5, -0.8, 0.7, 3.0, 5.0])
_ONE_LETTER = 1 / 12
_FAMILY = 0.65
_CHANCE_OF_EQUAL = {"year": 0.05, "number": 0.01, "date": 0.002, "code": 0.001, "email": 1e-4}
_KEY_SHARED_BY_OTHERS = {"code": 1e-3, "email": 5e-5}


class ValuePairs(NamedTuple):
    """Value `v` resembles `others[starts[v]:starts[v + 1]]`, ascending, and is among them itself."""

    starts: Ints
    owners: Ints
    others: Ints
    similarity: Floats

    def matrix(self) -> sparse.csr_array:
        count = len(self.starts) - 1
        return sparse.csr_array((self.similarity, self.others, self.starts), shape=(count, count))


def value_pairs(field: Field, map_blocks: BlockMap) -> ValuePairs:
    pairs, similarity = similar_values(field, map_blocks)
    itself = np.arange(len(field.values))
    rows, columns = (np.concatenate([pairs[:, end], pairs[:, 1 - end], itself]) for end in (0, 1))
    order = np.lexsort((columns, rows))
    starts = np.searchsorted(rows[order], np.arange(len(itself) + 1))
    return ValuePairs(
        starts,
        rows[order],
        columns[order],
        np.concatenate([similarity, similarity, np.ones(len(itself))])[order],
    )


@dataclass(frozen=True, eq=False)
class Names:
    field: Field
    pairs: ValuePairs
    ceilings: Floats
    """For each pair of names."""
    namesakes: Floats
    """For each name: other entities that would bear it by chance."""
    rivals: Floats
    """For each name: the different fuller names that it fits, beyond the first."""
    detail: Floats
    """For each name: how much it counts among the names of a cluster."""

    @cached_property
    def families(self) -> Ints:
        """For each name, a number that it shares with all that chains of similar names lead to."""
        return connected_components(self.pairs.matrix() >= _FAMILY, directed=False)[1].astype(np.int64)

    @cached_property
    def crowds(self) -> Floats:
        """For each name: the nodes whose names fit it."""
        fitting = self.field.counts[self.pairs.others] * (self.ceilings >= FITTING)
        return row_sums(self.pairs.starts, fitting.astype(np.float64))


def read_names(field: Field, map_blocks: BlockMap) -> Names:
    pairs = value_pairs(field, map_blocks)
    ceilings = np.interp(
        pairs.similarity, *(_PERSON_CEILINGS if field.kind == "person" else _PHRASE_CEILINGS)
    )
    if field.kind in PHRASE_KINDS:
        letters = np.array(
            [len(v[0].words[0]) if len(v[0].words) == 1 else 0 for v in field.values], np.int64
        )
        letters = np.maximum(letters[pairs.owners], letters[pairs.others])
        # Among enough names, some have any given initials.
        by_chance = len(field.values) * _ONE_LETTER**letters
        ceilings = np.where((pairs.similarity == ACRONYM) & (letters > 0), -np.log(0.1 + by_chance), ceilings)
    namesakes = expected_namesakes(field)
    vague = np.array([field.kind == "person" and value[0].is_abbreviated for value in field.values], np.bool_)
    return Names(field, pairs, ceilings, namesakes, _rivals(field, pairs), np.where(vague, 0.25, 1.0))


def _rivals(field: Field, pairs: ValuePairs) -> Floats:
    rivals = np.zeros(len(field.values))
    if field.kind == "person":
        lengths, floor = [len("".join(value[0].given)) for value in field.values], FITS
    elif field.kind in PHRASE_KINDS:
        lengths, floor = [len(value[0].words + value[0].legal_form) for value in field.values], 0.9
    else:
        return rivals
    length, owners = np.array(lengths, np.int64), pairs.owners
    fits = (pairs.similarity >= floor) | ((pairs.similarity == ACRONYM) & (length[owners] == 1))
    fuller = fits & (pairs.similarity < 0.98) & (length[pairs.others] > length[owners])
    for name in np.flatnonzero(np.bincount(owners[fuller], minlength=len(rivals)) > 1).tolist():
        row = slice(pairs.starts[name], pairs.starts[name + 1])
        covered: set[int] = set()
        for other in sorted(pairs.others[row][fuller[row]].tolist(), key=lambda fit: -lengths[fit]):
            if other not in covered:
                rivals[name] += bool(covered)
                alike = slice(pairs.starts[other], pairs.starts[other + 1])
                covered.update(pairs.others[alike][pairs.similarity[alike] >= floor - 0.1].tolist())
    return rivals


@dataclass(frozen=True, eq=False)
class Attribute:
    """A field other than the name, whose values are compared whole."""

    field: Field
    pairs: ValuePairs
    ratios: Floats
    """For each pair of values: how much likelier it is in one entity than by chance."""
    is_key: bool


def read_attribute(field: Field, names: Names, map_blocks: BlockMap) -> Attribute:
    pairs, is_key = value_pairs(field, map_blocks), _is_key(field, names)
    owners, total = pairs.owners, field.counts.sum() + 3
    alike = np.bincount(owners, field.counts[pairs.others], len(field.values))
    holders = np.where(
        pairs.similarity < 1, np.maximum(alike[owners], alike[pairs.others]), field.counts[owners]
    )
    shared = _KEY_SHARED_BY_OTHERS[field.kind] if is_key else 0.5
    unseen = min(_CHANCE_OF_EQUAL.get(field.kind, 0.01), shared / total)
    # The two nodes that are compared do not make their own value common.
    chance = np.maximum(holders - 2, 0) / total + unseen
    if is_key:
        chance = np.where(holders <= 4, unseen, chance)
    ratios = pairs.similarity**4 / chance
    if field.kind in ("email", "code"):
        # Part of an identifier identifies nothing; it only fails to speak against.
        ratios = np.where(pairs.similarity < 0.9, np.minimum(ratios, 1), ratios)
    return Attribute(field, pairs, ratios, is_key)


def _is_key(field: Field, names: Names) -> bool:
    """An email or a code identifies an entity if the nodes that share one mostly have similar names."""
    if field.kind not in ("email", "code"):
        return False
    known = np.flatnonzero((field.of_place >= 0) & (names.field.of_place >= 0))
    known = known[np.argsort(field.of_place[known], kind="stable")]
    shared = np.flatnonzero(np.diff(field.of_place[known]) == 0)
    if not len(shared):
        return True
    name = names.field.of_place[known]
    agreeing = np.count_nonzero(names.pairs.matrix()[name[shared], name[shared + 1]])
    return bool(agreeing + 3 >= 0.75 * (len(shared) + 3))
