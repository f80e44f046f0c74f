"""The paths of every open choice: searched on all cores, and kept between iterations while memory allows."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Int32s, Ints
from reldc_neo4j.compute.threads import in_threads
from reldc_neo4j.paths.half_paths import COLUMNS, LAST_LEVEL, NONE
from reldc_neo4j.paths.join import TRAIL_CELLS
from reldc_neo4j.paths.network import Network
from reldc_neo4j.paths.path_filter import EVERY_PATH, PathFilter, usable_arcs
from reldc_neo4j.paths.records import keep_options
from reldc_neo4j.paths.search import Scratch, SearchBudget, search_batch
from reldc_neo4j.paths.search_plan import plan_search, strength_levels, too_many_paths
from reldc_neo4j.paths.settings import EXACT_LIMIT, SearchSettings
from reldc_neo4j.progress import Advance

PATH_MEMORY = 512 * 2**20
_WORK_PER_BATCH = 200_000
# Only the pages that are written take memory.
_RECORD_CELLS = 1 << 24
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
        path_filter: PathFilter = EVERY_PATH,
    ) -> None:
        """`only` names the open choices to search, by their place among the open ones. Default: all."""
        self.network = network
        self.path_filter = path_filter
        self.complete = np.ones(len(network.open_choices), np.bool_)
        self._settings = settings
        self._threads = threads
        self._free_memory = memory
        wanted = np.arange(len(network.open_choices)) if only is None else only
        self._plan, work = plan_search(network, settings, wanted, usable_arcs(path_filter))
        self._work_of_each = work
        self._levels = strength_levels(network)
        self._scratch = threading.local()
        self._memory_lock = threading.Lock()
        order = wanted[np.argsort(self._plan.groups[wanted], kind="stable")]
        cuts = np.flatnonzero(np.diff(np.cumsum(work[order]) // _WORK_PER_BATCH)) + 1
        self._batches = [_Batch(part, float(work[part].sum())) for part in np.split(order, cuts) if len(part)]
        self.work = sum(batch.work for batch in self._batches)

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_scratch": None, "_memory_lock": None}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state, _scratch=threading.local(), _memory_lock=threading.Lock())

    def keep_only(self, options: Bools) -> None:
        """Frees the kept paths that lead to or through another open option. Its weight must stay 0."""
        first_edge = self.network.adjacency.first_option_edge
        for batch in self._batches:
            if batch.kept is not None:
                batch.kept = [part[: keep_options(part, options, first_edge)].copy() for part in batch.kept]

    def visit(self, read: Callable[[Int32s], None], advance: Advance = lambda amount: None) -> None:
        """Calls `read` from several threads, with records that hold all the paths of some choices."""

        def visit_batch(batch: _Batch) -> float:
            for records in self._search(batch) if batch.kept is None else batch.kept:
                read(records)
            return batch.work

        for work in in_threads(visit_batch, self._batches, self._threads):
            advance(work)

    def records_of(self, place: int) -> Int32s:
        """The paths of any one open choice."""
        if self._settings.kind == "exact" and self._work_of_each[place] > EXACT_LIMIT:
            raise too_many_paths(self._settings.max_length)
        return np.concatenate([part.copy() for part in self._search(_Batch(np.array([place]), 0))])

    def _search(self, batch: _Batch) -> Iterator[Int32s]:
        scratch = self._scratch
        settings = self._settings
        left = batch.choices
        kept = []
        fits = True
        while len(left):
            done, used = self._fill(left)
            if settings.kind == "exact" and not self.complete[left].all():
                raise too_many_paths(settings.max_length)
            if not done:
                if len(scratch.records) >= _MOST_RECORD_CELLS:
                    raise too_many_paths(settings.max_length)
                scratch.records = np.empty(4 * len(scratch.records), np.int32)
                continue
            left = left[done:]
            records = scratch.records[:used]
            fits = fits and self._reserve(records.nbytes)
            if fits:
                kept.append(records.copy())
            yield records
        if fits:
            batch.kept = kept

    def _fill(self, choices: Ints) -> tuple[int, int]:
        local = self._scratch
        settings = self._settings
        adjacency = self.network.adjacency
        plan = self._plan
        if not hasattr(local, "ends"):
            local.ends = np.full(len(adjacency.starts) - 1, NONE, np.int32)
            local.records = np.empty(_RECORD_CELLS, np.int32)
            local.trees = [np.empty((0, COLUMNS), np.int32)] * 2
        for end, rows in enumerate((plan.context_rows, plan.option_rows)):
            if len(local.trees[end]) <= (most := rows[choices].max(initial=0)):
                local.trees[end] = np.empty((2 * most + 1, COLUMNS), np.int32)
        context_tree, option_tree = local.trees
        scratch = Scratch(
            context_tree,
            option_tree,
            local.ends,
            np.empty(LAST_LEVEL + 1, np.int32),
            np.empty(TRAIL_CELLS, np.int64),
        )
        exact_paths = EXACT_LIMIT if settings.kind == "exact" else settings.exact_budget
        budget = SearchBudget(exact_paths, settings.half_paths, settings.expansions, settings.paths)
        search = (adjacency, plan, self._levels, self.path_filter, budget, settings.max_length)
        return search_batch(*search, choices, scratch, local.records, self.complete)

    def _reserve(self, size: int) -> bool:
        with self._memory_lock:
            self._free_memory -= size
            return self._free_memory >= 0
