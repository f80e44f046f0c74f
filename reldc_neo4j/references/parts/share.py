"""The choices that one process weighs, in as many parts as its memory needs."""

import pickle
import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from typing import IO, NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints
from reldc_neo4j.compute.memory import GRAPH_SHARE, size_text
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.paths.path_store import PATH_MEMORY
from reldc_neo4j.progress import Advance
from reldc_neo4j.references.papers.strengths import GraphStrengths, PathJob
from reldc_neo4j.references.parts.source import GraphSource
from reldc_neo4j.references.parts.subgraph import TooLarge, fetch_subgraph
from reldc_neo4j.references.parts.table import ChoiceTable

OpenSource = Callable[[], AbstractContextManager[GraphSource]]


class Measured(NamedTuple):
    """In the order of a share's rows."""

    strengths: Floats  # for each option
    complete: Bools
    parts: int


@dataclass(frozen=True, eq=False)
class _FetchedPart:
    rows: Ints  # of the table
    own: Ints  # the same among the subgraph's choices
    places: Ints  # in the table, of the subgraph's options
    strengths: GraphStrengths
    size: int


class WorkerShare:
    """Fetched parts are only a cache, so a copy on another worker gives the same results."""

    def __init__(
        self, table: ChoiceTable, rows: Ints, job: PathJob, open_source: OpenSource, memory: int | None
    ) -> None:
        self._table = table
        self._rows = rows
        self._job = job
        self._open_source = open_source
        self._memory = memory
        # For each part its rows, and the part itself, or its place in the file, or None.
        self._kept: list[tuple[Ints, _FetchedPart | int | None]] = []
        self._file: IO[bytes] | None = None

    def __reduce__(self) -> tuple[type["WorkerShare"], tuple[object, ...]]:
        return WorkerShare, (self._table, self._rows, self._job, self._open_source, self._memory)

    def measure(self, weights: Floats, live: Bools, advance: Advance = lambda amount: None) -> Measured:
        """`weights` and `live` hold all the table's options. It advances by the number of choices."""
        strengths = [np.zeros(0)]
        complete = [np.zeros(0, np.bool_)]
        is_first = not self._kept
        for part in self._cut() if is_first else self._recall():
            of_part = part.strengths
            scale = len(part.rows) / (part.strengths.work or 1)
            measured = of_part.measure(weights[part.places], live[part.places], _scaled(advance, scale))
            strengths.append(measured[of_part.choices.places_of(part.own)])
            complete.append(of_part.complete[part.own])
            if is_first:
                self._kept.append(
                    (part.rows, part if len(part.rows) == len(self._rows) else self._spill(part))
                )
            del part, of_part  # before the next one is fetched
        return Measured(np.concatenate(strengths), np.concatenate(complete), len(self._kept))

    def _cut(self) -> Iterator[_FetchedPart]:
        """Halves a part that is too large, and doubles the next after one that left much room."""
        left = self._rows
        count = len(self._rows)
        while len(left):
            try:
                part = self._fetch(left[:count], self._memory and int(self._memory * GRAPH_SHARE))
            except TooLarge as error:
                if count == 1:
                    raise _no_room(
                        int(error.least / GRAPH_SHARE) + 2, self._job.settings.max_length
                    ) from None
                count //= 2
                continue
            left = left[count:]
            count = min(len(left), count * (2 if 3 * part.size < (self._memory or 0) else 1))
            yield part
            del part

    def _recall(self) -> Iterator[_FetchedPart]:
        for rows, kept in self._kept:
            if isinstance(kept, _FetchedPart):
                yield kept
            elif kept is None or self._file is None:
                yield self._fetch(rows, None)
            else:
                self._file.seek(kept)
                yield pickle.load(self._file)

    def _fetch(self, rows: Ints, most: int | None) -> _FetchedPart:
        table = self._table
        job = self._job
        with self._open_source() as source:
            near = fetch_subgraph(source, table, rows, job.radius, job.graph_settings.weight, most)
        own = np.searchsorted(near.rows, rows)
        memory = PATH_MEMORY if self._memory is None else self._memory - near.size
        strengths = GraphStrengths(near.graph, near.choices, job, memory, own)
        return _FetchedPart(rows, own, table.choices.places_of(near.rows), strengths, near.size)

    def _spill(self, part: _FetchedPart) -> int | None:
        """Into a nameless file that goes with the process. It leaves as much disk free as it takes."""
        with suppress(OSError):
            if self._file is None:
                self._file = tempfile.TemporaryFile()  # noqa: SIM115
                weakref.finalize(self, self._file.close)
            end = self._file.seek(0, 2)
            if shutil.disk_usage(tempfile.gettempdir()).free > end + 2 * (self._memory or 0):
                pickle.dump(part, self._file, pickle.HIGHEST_PROTOCOL)
                self._file.flush()
                return end
        return None


def _scaled(advance: Advance, scale: float) -> Advance:
    return lambda amount: advance(amount * scale)


def _no_room(least: int, length: int) -> ConfigError:
    return ConfigError(
        f"The graph around a single reference needs at least --memory {size_text(least)} at a path length of"
        f" {length}. Raise --memory, lower --max-length, or leave the relationships of hubs out of"
        " 'relationships' in [graph]."
    )
