"""Writes decisions: new choices whole, known ones where they changed. A choice never spans transactions."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, take_rows
from reldc_neo4j.graph import Graph
from reldc_neo4j.references.collect import NEW, References
from reldc_neo4j.references.decisions import STATUSES, Decisions
from reldc_neo4j.references.stored_choices import StoredChoices
from reldc_neo4j.references.training.training_graph import UNKNOWN
from reldc_neo4j.references.written_choices import ChoiceValues
from reldc_neo4j.store.background import PendingWrites
from reldc_neo4j.store.database import BATCH_SIZE, Database, DeletedMeanwhileError, Transaction
from reldc_neo4j.store.graph.as_read import NodesAsRead
from reldc_neo4j.store.pages import in_pages
from reldc_neo4j.store.templates import statement


class ReferenceEnds(NamedTuple):
    contexts: NodesAsRead
    targets: NodesAsRead


@dataclass
class WriteCounts:
    choices_created: int = 0
    options_created: int = 0
    choices_updated: int = 0
    options_updated: int = 0


class ChoiceWriter:
    def __init__(
        self,
        database: Database,
        graph: Graph,
        references: References,
        stored: StoredChoices,
        ends: Mapping[str, ReferenceEnds],
    ) -> None:
        """`ends` are by the name of the rule."""
        self.counts = WriteCounts()
        # The references whose context or one of whose options another writer has deleted or changed.
        self.skipped = np.zeros(len(references.choices), np.bool_)
        self.held = ChoiceValues.of_stored(references, stored)
        self._database = database
        self._graph = graph
        self._references = references
        self._ends = ends
        self._new = references.stored_rows == NEW
        self._decided = references.verdicts != UNKNOWN
        self._choice_ids = np.array([*stored.ids, None], object)[references.stored_rows]
        self._option_ids = np.array([*stored.option_ids, None], object)[references.stored_options]

    def note(self, values: ChoiceValues, rows: Ints) -> None:
        """Notes that the database holds these choices with these values."""
        self.held.copy_from(values, self._references.choices, rows)
        self._new[rows] = False

    def writes(
        self, decisions: Decisions, updates_follow: bool, tolerance: float, among: Bools | bool = True
    ) -> PendingWrites:
        choices = self._references.choices
        values = ChoiceValues.of_decisions(self._references, decisions)
        changed = values.differences(self.held, choices, tolerance)
        new = self._new & among
        due = ~self._new & ~self.skipped & changed.material & among

        def pages() -> Iterator[int]:
            create = partial(self._create, decisions, updates_follow)
            for kind_number in np.unique(choices.kinds[new]).tolist():
                yield from self._in_pages(
                    np.flatnonzero(new & (choices.kinds == kind_number)), create, values
                )
            update = partial(self._update, decisions, changed.choices, changed.options)
            yield from self._in_pages(np.flatnonzero(due), update, values)

        return PendingWrites(int((choices.sizes[new | due] + 1).sum()), pages())

    def _in_pages(self, rows: Ints, write: Callable[[Ints], None], values: ChoiceValues) -> Iterator[int]:
        """Yields the number of choices and options in each page."""
        choices = self._references.choices

        def write_page(page: Sequence[int]) -> int:
            write(page_rows := np.array(page))
            self.note(values, page_rows)
            return int(choices.sizes[page_rows].sum()) + len(page_rows)

        cuts = np.flatnonzero(np.diff(np.cumsum(choices.sizes[rows] + 1) // BATCH_SIZE)) + 1
        for batch in np.split(rows, cuts):
            yield from in_pages(batch.tolist(), write_page)

    def _create(self, decisions: Decisions, updates_follow: bool, rows: Ints) -> None:
        choices = self._references.choices

        def create(transaction: Transaction) -> tuple[Ints, Ints, Any]:
            kept = self._unchanged(transaction, rows)
            places = take_rows(choices.starts, kept)[1]
            parameters = self._parameters(kept, places, decisions, int(choices.kinds[rows[0]]))
            [made] = transaction.run(statement("choices/create"), updates_follow=updates_follow, **parameters)
            if (len(made["choices"]), made["option_count"]) != (len(kept), len(places)):
                # The next attempt leaves out what was deleted after the check.
                raise DeletedMeanwhileError("Nodes keep being deleted during the run. Run the command again.")
            return kept, places, made

        kept, places, made = self._database.atomically(create)
        self.skipped[np.setdiff1d(rows, kept)] = True
        if updates_follow:
            self._choice_ids[kept] = made["choices"]
            self._option_ids[places] = [option for options in made["options"] for option in options]
        self.counts.choices_created += len(kept)
        self.counts.options_created += len(places)

    def _unchanged(self, transaction: Transaction, rows: Ints) -> Ints:
        choices = self._references.choices.take(rows)
        ids = self._graph.element_ids
        ends = self._ends[str(choices.reference_kinds[choices.kinds[0]].name)]
        contexts, options = (
            np.isin(
                nodes,
                self._graph.numbers(read.changed(transaction, (ids[node] for node in set(nodes.tolist())))),
            )
            for read, nodes in zip(ends, (choices.contexts, choices.options), strict=True)
        )
        return np.delete(rows, [*np.flatnonzero(contexts), *choices.owners[options]])

    def _parameters(self, rows: Ints, places: Ints, decisions: Decisions, number: int) -> dict[str, Any]:
        references = self._references
        choices = self._references.choices
        element_ids = self._graph.element_ids
        reference_kind = choices.reference_kinds[number]
        targets = references.targets[number]
        nodes, options = np.unique(choices.options[places], return_inverse=True)
        return {
            "reference": reference_kind.name,
            "relationship": reference_kind.relationship,
            "direction": reference_kind.direction,
            "property": targets.rule.property if targets else None,
            "contexts": [element_ids[node] for node in choices.contexts[rows].tolist()],
            "texts": [references.texts[row] for row in rows.tolist()],
            "positions": references.positions[rows].tolist(),
            "starts": take_rows(choices.starts, rows)[0].tolist(),
            "nodes": [element_ids[node] for node in nodes.tolist()],
            "targets": options.tolist(),
            "similarities": _nullable(references.similarities[places]),
            **_choice_columns(decisions, self._decided, rows),
            **_option_columns(decisions, places),
        }

    def _update(
        self, decisions: Decisions, changed_choices: Bools, changed_options: Bools, due: Ints
    ) -> None:
        choices = self._references.choices
        ids = self._graph.element_ids

        def update(transaction: Transaction) -> tuple[Ints, int, int]:
            [[damaged]] = transaction.run(
                statement("choices/damaged"),
                ids=self._choice_ids[due].tolist(),
                contexts=[ids[node] for node in choices.contexts[due].tolist()],
                sizes=choices.sizes[due].tolist(),
            )
            whole = np.delete(due, damaged)
            places = take_rows(choices.starts, whole)[1]
            rows = whole[changed_choices[whole]]
            places = places[changed_options[places]]
            transaction.run(
                statement("choices/update_choices"),
                ids=self._choice_ids[rows].tolist(),
                **_choice_columns(decisions, self._decided, rows),
            )
            transaction.run(
                statement("choices/update_options"),
                ids=self._option_ids[places].tolist(),
                **_option_columns(decisions, places),
            )
            return due[damaged], len(rows), len(places)

        skipped, choice_count, option_count = self._database.atomically(update)
        self.skipped[skipped] = True
        self.counts.choices_updated += choice_count
        self.counts.options_updated += option_count


def _choice_columns(decisions: Decisions, decided: Bools, rows: Ints) -> dict[str, list[Any]]:
    return {
        "statuses": [STATUSES[status] for status in decisions.statuses[rows].tolist()],
        "none_weights": decisions.none_weights[rows].tolist(),
        "exact": decisions.exact[rows].tolist(),
        "decided": np.flatnonzero(decided[rows]).tolist(),
    }


def _option_columns(decisions: Decisions, places: Ints) -> dict[str, list[Any]]:
    return {
        "weights": decisions.weights[places].tolist(),
        "strengths": _nullable(decisions.strengths[places]),
        "chosen": decisions.chosen[places].tolist(),
    }


def _nullable(values: Floats) -> list[float | None]:
    return [None if value != value else value for value in values.tolist()]
