"""Compares two clusters' values of one property, and chooses the pair of values that is described in full."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import (
    Bools,
    Float32s,
    Floats,
    Ints,
    both,
    either,
    row_maxima,
    row_sums,
    rows_of,
    starts_of,
)
from reldc_neo4j.compute.sparse import Matrix, as_rows, column_counts, first_shared_columns, largest_in_rows
from reldc_neo4j.duplicates.auto import relations
from reldc_neo4j.duplicates.auto.evidence import Evidence
from reldc_neo4j.duplicates.auto.features.namesakes import FREQUENT, NAMESAKES, NamePairs, NameStatistics
from reldc_neo4j.duplicates.auto.features.properties import (
    PROPERTY,
    AllValuePairs,
    PropertyStatistics,
    ValuePairs,
)
from reldc_neo4j.duplicates.auto.namesakes import BEARERS_IN_COMMON, Namesakes
from reldc_neo4j.duplicates.auto.pair_graph import pair_codes
from reldc_neo4j.duplicates.auto.value_measures import Measures, ValueMeasurer
from reldc_neo4j.engine.features import low_and_high
from reldc_neo4j.engine.statistics import Statistics
from reldc_neo4j.matching import alignment

# A cluster is compared by its commonest values. Any other counts only where both have it.
_KEPT_VALUES = 4
_WEIGHT_IF_ABBREVIATED = 0.02
_USUAL = 0.4  # the agreement that is worth a factor e in how many members have the values
_ALIKE = 0.55  # from this agreement, two names may be namesakes


class _Combinations(NamedTuple):
    """The pairs of values of some pairs of clusters, in rows that begin at `starts`."""

    starts: Ints
    values: Ints  # the lower first
    members: Float32s  # [combination, side]: how many have the value


class _Description(NamedTuple):
    """For each pair of clusters."""

    values: Ints
    pairs: ValuePairs
    usualness: Floats  # as in `Evidence`


class PropertyComparison:
    def __init__(
        self, measurer: ValueMeasurer, counts: Matrix, statistics: Statistics, is_name: bool
    ) -> None:
        """`counts` is [cluster, value]: the members that have it."""
        self._measurer = measurer
        self._all = as_rows(counts)
        self._kept = as_rows(largest_in_rows(counts, _KEPT_VALUES))
        self._members = counts.sum(axis=1)

        name = measurer.field.name
        space = f"values of {name}"
        self._holders = statistics.counts(f"{name}: clusters by value", space, column_counts(counts))
        self._bearers = statistics.counts(f"{name}: nodes by value", space, counts.sum(axis=0))
        # Only each cluster's usual value counts, or the spellings of one name would make its words common.
        usual_values = np.flatnonzero(column_counts(largest_in_rows(counts, 1)))
        self._information, distinct_values = measurer.information(usual_values, statistics)
        self._statistics = PropertyStatistics(
            kind=measurer.field.kind,
            is_name=is_name,
            is_numbered=measurer.is_numbered,
            distinct_values=distinct_values,
            filled_clusters=statistics.total(f"{name}: clusters", np.count_nonzero(np.diff(counts.indptr))),
        )
        self._scatter = statistics.fact(
            f"{name}: scatter",
            lambda: [self._scatter_of(self._bearers >= least) for least in FREQUENT if is_name],
        )

    def _scatter_of(self, values: Bools) -> float:
        """How far these values' bearers are still apart: 1 before any merge, 0 if each is one cluster."""
        further_clusters = float(np.maximum(self._holders[values] - 1, 0).sum() + 0.5)
        further_nodes = float((self._bearers[values] - 1).sum() + 1)
        return further_clusters / further_nodes

    def rarities(self) -> Floats:
        """The information in each value's words."""
        field = self._measurer.field
        return row_sums(field.word_starts, self._information[field.words])

    def describe(self, pairs: Ints, namesakes: Namesakes | None = None) -> Iterator[Evidence]:
        rows = np.flatnonzero(both(self._members[pairs] > 0))
        described = self._describe_values(self._combinations(pairs[rows]))
        measures = described.pairs.measures
        yield Evidence(
            self._measurer.field.name,
            PROPERTY.name,
            rows,
            measures.agreement,
            PROPERTY.table(len(rows), described.pairs, self._statistics),
            measures.relation,
            described.usualness,
            measures.conflict,
        )
        if namesakes and namesakes.pair_count:
            yield self._describe_namesakes(pairs, rows, described, namesakes)

    def _combinations(self, pairs: Ints) -> _Combinations:
        """Each kept value of one side with each of the other, and one more value that both sides have."""
        kept = self._kept
        firsts = kept.starts[pairs]
        left_counts, right_counts = (kept.starts[pairs + 1] - firsts).T
        shared_values = np.full(len(pairs), -1)
        crowded = np.flatnonzero(np.maximum(left_counts, right_counts) == _KEPT_VALUES)
        shared_values[crowded] = first_shared_columns(self._all, pairs[crowded])

        starts = starts_of(left_counts * right_counts + (shared_values >= 0))
        owners = rows_of(starts)
        left, right = np.divmod(np.arange(starts[-1]) - starts[owners], right_counts[owners])
        is_shared = left == left_counts[owners]
        entries = firsts[owners] + np.column_stack([left - is_shared, right])
        values = np.where(is_shared[:, None], shared_values[owners, None], kept.columns[entries])
        members = np.where(is_shared[:, None], np.float32(1), np.maximum(kept.values[entries], 1))
        return _Combinations(starts, np.column_stack(low_and_high(*values.T)), members)

    def _measure(self, values: Ints) -> tuple[Measures, Ints]:
        """Measures each distinct pair of values once. Also returns the row of each given pair."""
        codes, rows = np.unique(pair_codes(values), return_inverse=True)
        distinct = np.column_stack([codes >> 32, codes & 0xFFFFFFFF])
        return self._measurer.measure(distinct, self._information), rows

    def _describe_values(self, combinations: _Combinations) -> _Description:
        starts, values, members = combinations
        owners = rows_of(starts)
        measurer = self._measurer
        measures, measured = self._measure(values)
        agreement = measures.agreement[measured]

        def total(amounts: np.ndarray) -> Floats:
            return np.asarray(np.bincount(owners, amounts, len(starts) - 1), np.float64)

        # Initials fit many names, so they hardly count where both clusters have a full one.
        is_full = ~either(measurer.is_abbreviated[values])
        weights = members[:, 0] * members[:, 1]
        weights = np.where(is_full, weights, _WEIGHT_IF_ABBREVIATED * weights)
        shares = weights / total(weights)[owners]

        # The described pair is a close and usual one, so that a stray member is no bridge. Of equals it is
        # the one that says most, such as a full name before its initials.
        information = np.minimum(measures.words[measured, alignment.EQUAL_WORDS], 20)
        best = _best_in_rows(starts, owners, agreement + _USUAL * np.log(shares) + 1e-3 * information)

        all_pairs = AllValuePairs(
            mean_agreement=total(shares * agreement),
            clashing_share=total(shares * (agreement < relations.ALIKE)),
            incompatible_share=total(shares * (measures.by_kind[measured] == 0) * is_full),
            described_share=shares[best],
            best_agreement=row_maxima(starts, agreement * is_full),
        )
        described = values[best]
        is_equal = described[:, 0] == described[:, 1]
        pairs = ValuePairs(
            measures=Measures._make(column[measured[best]] for column in measures),
            have_other_qualifiers=measurer.have_other_qualifiers(described),
            all_pairs=all_pairs,
            word_counts=measurer.word_counts[described],
            letter_counts=measurer.letter_counts[described],
            is_abbreviated=measurer.is_abbreviated[described],
            members=members[best],
            bearers=self._bearers[described],
            other_holders=self._holders[described] - 1 - is_equal[:, None],
        )
        usualness = np.where(all_pairs.clashing_share > 0.5, shares[best] / row_maxima(starts, shares), 1)
        return _Description(described, pairs, usualness)

    def _describe_namesakes(
        self, pairs: Ints, rows: Ints, described: _Description, namesakes: Namesakes
    ) -> Evidence:
        alike = np.flatnonzero(described.pairs.measures.agreement >= _ALIKE)
        names = described.values[alike]
        name_pairs = NamePairs(
            relation=described.pairs.measures.relation[alike],
            matched=described.pairs.matched[alike],
            in_common=namesakes.of_names[names].mean(axis=1),
            bearers=self._bearers[names],
            holders=self._holders[names],
            members=self._members[pairs[rows[alike]]],
        )
        statistics = NameStatistics(
            is_person=self._statistics.kind == "person",
            distinct_names=self._statistics.distinct_values,
            scatter=self._scatter,
            in_common=namesakes.overall,
            in_common_if_rare=namesakes.of_rare_names,
            sampled_pairs=namesakes.pair_count,
        )
        features = NAMESAKES.table(len(alike), name_pairs, statistics)
        no_agreement = np.zeros(len(alike), np.float32)
        return Evidence(BEARERS_IN_COMMON, NAMESAKES.name, rows[alike], no_agreement, features)


def _best_in_rows(starts: Ints, owners: Ints, merits: Floats) -> Ints:
    """For each row, its first entry with the greatest merit."""
    best = np.flatnonzero(merits == row_maxima(starts, merits)[owners])
    is_first = np.diff(owners[best], prepend=-1) != 0
    return np.compress(is_first, best)
