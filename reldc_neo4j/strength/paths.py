"""The paths of every open choice: searched on all cores, and kept between iterations while memory allows."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from reldc_neo4j.arrays import Int32s, Ints
from reldc_neo4j.compiled import in_threads
from reldc_neo4j.progress import Advance
from reldc_neo4j.strength.half_paths import NONE
from reldc_neo4j.strength.network import Network
from reldc_neo4j.strength.plan import plan_search, strength_levels, too_many_paths
from reldc_neo4j.strength.search import Budget, search_batch
from reldc_neo4j.strength.settings import EXACT_LIMIT, SearchSettings

PATH_MEMORY = 512 * 2**20
_WORK_PER_BATCH = 200_000
_RECORD_CELLS = 1 << 21
_MOST_RECORD_CELLS = 1 << 28


@dataclass
class _Batch:
    choices: Ints
    work: float
    kept: list[Int32s] | None = None


class PathStore:
    def __init__(
        self,
        network: Network,
        settings: SearchSettings,
        threads: int | None = None,
        memory: int = PATH_MEMORY,
        only: Ints | None = None,
    ) -> None:
        """`only` names the open choices to search, by their place among the open ones. Default: all."""
        self.network = network
        self.complete = np.ones(len(network.open_choices), np.bool_)
        self._settings, self._threads, self._free_memory = settings, threads, memory
        self._plan, work = plan_search(network, settings)
        self._levels = strength_levels(network)
        self._scratch = threading.local()
        self._memory_lock = threading.Lock()
        wanted = np.arange(len(work)) if only is None else only
        order = wanted[np.argsort(self._plan.groups[wanted], kind="stable")]
        cuts = np.flatnonzero(np.diff(np.cumsum(work[order]) // _WORK_PER_BATCH)) + 1
        self._batches = [_Batch(part, float(work[part].sum())) for part in np.split(order, cuts) if len(part)]
        self.work = sum(batch.work for batch in self._batches)

    def visit(self, read: Callable[[Int32s], None], advance: Advance = lambda amount: None) -> None:
        """Calls `read` from several threads, with records that hold all the paths of some choices."""

        def visit_batch(batch: _Batch) -> float:
            for records in self._search(batch) if batch.kept is None else batch.kept:
                read(records)
            return batch.work

        for work in in_threads(visit_batch, self._batches, self._threads):
            advance(work)

    def _search(self, batch: _Batch) -> Iterator[Int32s]:
        scratch, settings, adjacency = self._scratch, self._settings, self.network.adjacency
        if not hasattr(scratch, "ends"):
            scratch.ends = np.full(len(adjacency.starts) - 1, NONE, np.int32)
            scratch.records = np.empty(_RECORD_CELLS, np.int32)
        exact_paths = EXACT_LIMIT if settings.kind == "exact" else settings.exact_budget
        budget = Budget(exact_paths, settings.half_paths, settings.expansions, settings.paths)
        left, kept, fits = batch.choices, [], True
        while len(left):
            done, used = search_batch(
                adjacency,
                self._plan,
                self._levels,
                budget,
                settings.max_length,
                left,
                scratch.ends,
                scratch.records,
                self.complete,
            )
            if settings.kind == "exact" and not self.complete[left].all():
                raise too_many_paths(settings.max_length)
            if not done:
                if len(scratch.records) >= _MOST_RECORD_CELLS:
                    raise too_many_paths(settings.max_length)
                scratch.records = np.empty(2 * len(scratch.records), np.int32)
                continue
            left, records = left[done:], scratch.records[:used]
            fits = fits and self._reserve(records.nbytes)
            if fits:
                kept.append(records.copy())
            yield records
        if fits:
            batch.kept = kept

    def _reserve(self, size: int) -> bool:
        with self._memory_lock:
            self._free_memory -= size
            return self._free_memory >= 0
