"""What one property says about two clusters: how alike their closest values are, and how rare."""

from collections.abc import Iterator

import numpy as np

from reldc_neo4j.compute.arrays import (
    Bools,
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
from reldc_neo4j.duplicates.auto.features import Evidence, feature_table, log_count, low_and_high
from reldc_neo4j.duplicates.auto.fields import ORDERED_KINDS, PHRASE_KINDS
from reldc_neo4j.duplicates.auto.namesakes import Namesakes
from reldc_neo4j.duplicates.auto.value_measures import Measures, ValueMeasurer
from reldc_neo4j.matching import alignment
from reldc_neo4j.matching.person import FITS
from reldc_neo4j.matching.tokens import UNSEEN_VALUES

# A cluster is compared by its commonest values. Any other counts only where both have it.
_KEPT_VALUES = 4
_ABBREVIATED = 0.02
_USUAL = 0.4  # the agreement that is worth a factor e in how many members have the values
_ALIKE = 0.55  # from this agreement, two names may be namesakes
_FREQUENT = (2, 8)  # bearers of a name


class PropertyComparison:
    def __init__(self, measurer: ValueMeasurer, counts: Matrix, is_name: bool) -> None:
        """`counts` is [cluster, value]: the members that have it."""
        self._measurer, self._is_name = measurer, is_name
        self._all, self._kept = as_rows(counts), as_rows(largest_in_rows(counts, _KEPT_VALUES))
        statistics, name = measurer.statistics, measurer.field.name
        self._holders = statistics.counts(
            f"{name}: clusters by value", f"values of {name}", column_counts(counts)
        )
        self._bearers = statistics.counts(f"{name}: nodes by value", f"values of {name}", counts.sum(axis=0))
        # Only each cluster's usual value counts, or the spellings of one name would make its words common.
        usual = np.flatnonzero(column_counts(largest_in_rows(counts, 1)))
        self._information, self._distinct = measurer.information(usual)
        self._filled = statistics.total(f"{name}: clusters", np.count_nonzero(np.diff(counts.indptr)))
        self._totals = counts.sum(axis=1)
        self._scatter = statistics.fact(
            f"{name}: scatter",
            lambda: [self._scatter_of(self._bearers >= least) for least in _FREQUENT if is_name],
        )

    def _scatter_of(self, values: Bools) -> float:
        """How far these values' bearers are still apart: 1 before any merge, 0 if each is one cluster."""
        return float((self._holders[values] - 1).sum() + 0.5) / float((self._bearers[values] - 1).sum() + 1)

    def rarities(self) -> Floats:
        """The information in each value's words."""
        field = self._measurer.field
        return row_sums(field.word_starts, self._information[field.words])

    def describe(self, pairs: Ints, namesakes: Namesakes | None = None) -> Iterator[Evidence]:
        rows = self._comparable(pairs)
        pairs = pairs[rows]
        starts, values, counts = self._value_pairs(pairs)
        owners = rows_of(starts)
        codes, inverse = np.unique(values[:, 0] << 32 | values[:, 1], return_inverse=True)
        measures = self._measurer.measure(
            np.column_stack([codes >> 32, codes & 0xFFFFFFFF]), self._information
        )
        agreement, shares = measures.agreement[inverse], counts[:, 0] * counts[:, 1]
        # Initials fit many names, so they hardly count where both clusters have a full one.
        abbreviated = either(self._measurer.is_abbreviated[values])
        shares = np.where(abbreviated, _ABBREVIATED * shares, shares)
        shares = shares / np.bincount(owners, shares, len(rows))[owners]
        # One pair of values is described in full: a close and usual one, so that a stray member is no
        # bridge. Of equals it is the one that says most, such as a full name before its initials.
        says = np.minimum(measures.words[inverse, alignment.EQUAL_WORDS], 20)
        merit = agreement + _USUAL * np.log(shares) + 1e-3 * says
        is_best = merit == row_maxima(starts, merit)[owners]
        best = np.flatnonzero(is_best)
        best = best[np.diff(owners[best], prepend=-1) != 0]
        chosen = Measures._make(column[inverse[best]] for column in measures)
        is_clash = agreement < relations.ALIKE
        clashing = np.bincount(owners, shares * is_clash, len(rows))
        usualness = np.where(clashing > 0.5, shares[best] / row_maxima(starts, shares), 1)
        pooled = (
            np.bincount(owners, shares * agreement, len(rows)),
            clashing,
            np.bincount(owners, shares * (measures.by_kind[inverse] == 0) * ~abbreviated, len(rows))
            * (self._measurer.field.kind == "person"),
            shares[best],
            np.maximum(row_maxima(starts, agreement * ~abbreviated) - agreement[best], 0),
            log_count(np.minimum(*counts[best].T) - 1, 4) * (chosen.agreement < 1),
            # Two forms that are both met often are no slip of the pen.
            log_count(np.minimum(*self._bearers[values[best]].T) - 1, 30) * (chosen.agreement < 1),
        )
        features = feature_table(len(rows), *self._of_values(values[best], chosen), *pooled)
        yield Evidence(
            self._measurer.field.name,
            "property",
            rows,
            chosen.agreement,
            features,
            chosen.relation,
            usualness,
        )
        if namesakes and namesakes.pair_count:
            alike = np.flatnonzero(chosen.agreement >= _ALIKE)
            matched = chosen.words[alike][
                :, [alignment.EQUAL_WORDS, alignment.TYPOS, alignment.SHORTENED]
            ].sum(axis=1)
            bearers = self._bearers[values[best[alike]]]
            about_the_name = [
                np.full(len(alike), self._measurer.field.kind == "person"),
                np.clip(np.log(self._distinct + 1) - matched, -14, 6) / 4,
                log_count(np.maximum(*bearers.T), 100),
                *low_and_high(*np.minimum(self._totals[pairs[alike]] / np.maximum(*bearers.T)[:, None], 1).T),
            ]
            about_the_name += [
                chosen.relation[alike] == relations.EQUAL,
                chosen.relation[alike] >= relations.SLIP,
                log_count(np.maximum(*(self._holders[values[best[alike]]]).T) - 1, 30),
                *(np.full(len(alike), np.log(scatter + 0.02) / 2) for scatter in self._scatter),
            ]
            yield namesakes.describe(rows[alike], values[best[alike]], about_the_name)

    def _comparable(self, pairs: Ints) -> Ints:
        return np.flatnonzero(both(self._totals[pairs] > 0))

    def _value_pairs(self, pairs: Ints) -> tuple[Ints, Ints, np.ndarray]:
        """For each pair of clusters, its pairs of values (the lower first) and the members with each."""
        kept, (a, b) = self._kept, pairs.T
        these, those = kept.starts[a + 1] - kept.starts[a], kept.starts[b + 1] - kept.starts[b]
        shared = np.full(len(pairs), -1)
        crowded = np.flatnonzero(np.maximum(these, those) == _KEPT_VALUES)
        shared[crowded] = first_shared_columns(self._all, pairs[crowded])
        starts = starts_of(these * those + (shared >= 0))
        owners = rows_of(starts)
        here, there = np.divmod(np.arange(starts[-1]) - starts[owners], those[owners])
        is_extra = here == these[owners]
        entries = np.column_stack([kept.starts[a][owners] + here - is_extra, kept.starts[b][owners] + there])
        values = np.where(is_extra[:, None], shared[owners, None], kept.columns[entries])
        counts = np.where(is_extra[:, None], np.float32(0.5), kept.values[entries])
        return starts, np.column_stack(low_and_high(*values.T)), np.maximum(counts, 1)

    def _of_values(self, values: Ints, measures: Measures) -> list[np.ndarray | float]:
        measurer, words, kind = self._measurer, measures.words, self._measurer.field.kind
        is_equal = values[:, 0] == values[:, 1]
        equal, typos, shortened = (
            words[:, at] for at in (alignment.EQUAL_WORDS, alignment.TYPOS, alignment.SHORTENED)
        )
        matched = equal + typos + shortened
        unmatched, rarest, numbers = (
            low_and_high(words[:, at], words[:, at + 1])
            for at in (alignment.UNMATCHED, alignment.RAREST_UNMATCHED, alignment.UNMATCHED_NUMBERS)
        )
        # The two clusters do not make their own values common.
        others = low_and_high(*(self._holders[values] - 1 - is_equal[:, None]).T)
        distinct = self._distinct
        return [
            kind == "person",
            kind in PHRASE_KINDS,
            kind in ("code", "phone", "email", "url"),
            kind in ("phone", "email", "url"),
            kind == "email",
            kind == "address",
            kind == "position",
            kind == "date",
            measurer.is_numbered,
            kind in ORDERED_KINDS,
            kind == "number",
            self._is_name,
            np.log((distinct + 5) / (self._filled + 5)).clip(-6, 0) / 3,
            *(measures.relation == relation for relation in range(relations.EQUAL + 1)),
            measures.agreement,
            measures.by_kind,
            measures.by_kind >= FITS,
            measures.cosine,
            measures.edits <= 1,
            measures.edits <= 2,
            np.minimum(measures.nearness, 8) / 4,
            # How many other values would hold the matched words by chance, as a logarithm.
            np.clip(np.log(distinct + 1) - matched, -14, 6) / 4,
            np.tanh((np.log(distinct + 1) - matched + 3) / 2),
            log_count(matched / 3, 50),
            # Long texts that share nearly every word are copies, however many others have those words.
            (words[:, alignment.EQUAL_COUNT] / np.maximum(np.maximum(*measurer.word_counts[values].T), 1))
            ** 2
            * log_count(words[:, alignment.EQUAL_COUNT], 100),
            typos / (matched + 1),
            (typos > 0)
            * np.clip(np.log(distinct + UNSEEN_VALUES) - words[:, alignment.RAREST_TYPO] + 1, 0, 4)
            / 2,
            shortened / (matched + 1),
            *(amount / (amount + matched + 1e-6) for amount in unmatched),
            unmatched[0] > 0,
            unmatched[1] > 0,
            *(
                np.where(amount > 0, np.clip(amount - np.log(distinct + 1), -5, 1) / 3 + 2, 0)
                for amount in rarest
            ),
            *(count > 0 for count in numbers),
            np.minimum(words[:, alignment.EQUAL_NUMBERS], 8) / 6,
            words[:, alignment.REORDERED] > 0,
            words[:, alignment.NUMBERS_REORDERED] > 0,
            *(log_count(count, 100) for count in low_and_high(*measurer.word_counts[values].T)),
            log_count(np.minimum(*measurer.letter_counts[values].T), 15),
            *low_and_high(*measurer.is_abbreviated[values].T),
            measurer.have_other_qualifiers(values),
            *map(log_count, others),
            *(np.minimum(np.log((self._filled + 3) / (count + 1)), 8) / 4 for count in others),
        ]
