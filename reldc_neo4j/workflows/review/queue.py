"""The open questions in the order in which they are worth a person's time, or those of a sample."""

import threading
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice

from reldc_neo4j.config import Config
from reldc_neo4j.graph.verdicts import PairVerdicts
from reldc_neo4j.questions.order import QueueItem, duplicate_items, in_order, reference_items
from reldc_neo4j.store.database import Database, batches
from reldc_neo4j.store.graph.nodes import find_qualified
from reldc_neo4j.store.results.clusters import read_clusters, read_doubts
from reldc_neo4j.store.results.review import handles_at, read_answers, read_decisions
from reldc_neo4j.store.results.samples import Sample
from reldc_neo4j.store.results.verdicts import read_verdicts
from reldc_neo4j.workflows.review.entries import Entry, QueuePlace, queue_entries

_FETCHED = 500
_CHECKED = 20
_BEFORE = 4
_AFTER = 20


def open_items(database: Database, rule: str | None = None, all_checks: bool = False) -> Iterator[QueueItem]:
    verdicts = read_verdicts(database)
    items = [
        *duplicate_items(read_clusters(database), read_doubts(database), PairVerdicts(verdicts)),
        *reference_items(read_answers(database)),
    ]
    return in_order((item for item in items if rule in (None, item.rule)), len(verdicts), all_checks)


def sampled_items(database: Database, config: Config, sample: Sample) -> Iterator[QueueItem]:
    """Without those whose decision is gone."""
    nodes = find_qualified(database, config, {key for item in sample.items for key in (item.a, item.b)})
    for item in sample.items:
        if item.a in nodes and item.b in nodes:
            ends = (nodes[item.a], nodes[item.b]) if sample.counts == "pairs" else ()
            handles = handles_at(database, nodes[item.a], "cluster" if ends else "reference")
            for decision in read_decisions(database, handles):
                if (decision.rule, decision.position) == (item.rule, item.position):
                    yield QueueItem(decision.handle.kind, decision.handle.id, item.rule, ends, is_sure=True)


class ReviewQueue:
    """Keeps only the order, so that it stays put during a review. What is still open is read each time."""

    def __init__(self, database: Database, config: Config, sample: Sample | None = None) -> None:
        self._entries = partial(queue_entries, database, config, in_sample=sample is not None)
        self._start: Callable[[], Iterator[QueueItem]] = (
            partial(sampled_items, database, config, sample) if sample else partial(open_items, database)
        )
        self._rest: Iterator[QueueItem] | None = None
        self._order: list[QueueItem] = []
        self._lock = threading.Lock()

    def prepare(self) -> None:
        """Does the first sorting now."""
        self._reaches(0)

    def next_open(
        self, after: QueuePlace | None = None, accept: Callable[[Entry], bool] = lambda entry: True
    ) -> Entry | None:
        """The first that `accept` takes. Past the end, it comes back to those that were skipped."""
        self.prepare()
        start = position = self._place(after) + 1
        while self._reaches(position):
            ahead = self._order[position:]
            if open_entry := self._first_open(ahead, accept):
                return open_entry
            position += len(ahead)
        return self._first_open(self._order[:start], accept) or self._first_open(self._reopened(), accept)

    def around(self, position: QueuePlace) -> list[Entry]:
        """The head of the queue, for a decision that is not in it."""
        self.prepare()
        place = max(self._place(position), 0)
        return self._entries(self._order[max(place - _BEFORE, 0) : place + _AFTER])

    def _place(self, position: QueuePlace | None) -> int:
        fitting = (
            place
            for place, item in enumerate(self._order)
            if position and (item.kind, item.id) == position.handle and position.asked in ((), item.nodes)
        )
        return next(fitting, -1)

    def _first_open(self, items: Sequence[QueueItem], accept: Callable[[Entry], bool]) -> Entry | None:
        listed = (entry for some in batches(items, _CHECKED) for entry in self._entries(some))
        return next((entry for entry in listed if entry.is_open and accept(entry)), None)

    def _reopened(self) -> list[QueueItem]:
        """Adds the questions that had a verdict when the order was made, and have lost it since."""
        with self._lock:
            known = {(item.id, item.nodes) for item in self._order}
            reopened = [
                item for item in self._start() if not item.is_sure and (item.id, item.nodes) not in known
            ]
            self._order += reopened
            return reopened

    def _reaches(self, position: int) -> bool:
        """Takes more of the order if need be."""
        with self._lock:
            self._rest = self._rest or self._start()
            if position >= len(self._order):
                self._order += islice(self._rest, _FETCHED)
            return position < len(self._order)
