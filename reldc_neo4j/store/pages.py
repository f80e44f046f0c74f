"""Splits reads and writes into transactions that fit the server's limits on time and memory."""

from array import array
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeVar

import numpy as np

from reldc_neo4j.compute.arrays import sorted_distinct
from reldc_neo4j.store.database import BATCH_SIZE, Database, ResultRow, ServerLimitError, Transaction
from reldc_neo4j.store.templates import Statement, any_of, statement

T = TypeVar("T")
R = TypeVar("R")
PAGE = 50_000  # for reads of a few short values from each node or relationship
_LISTED = 1_000_000  # ids in one transaction
_SHRINKING = 4


def in_pages(items: Sequence[T], work: Callable[[Sequence[T]], R], size: int = BATCH_SIZE) -> Iterator[R]:
    """What `work` gives for each page. After a page that the server finds too large, all are smaller."""
    start = 0
    while page := items[start : start + size]:
        try:
            result = work(page.tolist() if isinstance(page, array) else page)
        except ServerLimitError:
            if len(page) == 1:
                raise
            size = max(len(page) // _SHRINKING, 1)
        else:
            start += len(page)
            yield result


def read_by_ids(
    database: Database,
    query: Statement,
    ids: Sequence[object],
    size: int = BATCH_SIZE,
    /,
    **parameters: object,
) -> Iterator[ResultRow]:
    """The query gets each page as `$ids`."""
    for rows in in_pages(ids, lambda page: database.read(query, ids=page, **parameters), size):
        yield from rows


def read_two_at_a_time(
    database: Database, query: Statement, ids: Sequence[object], size: int, /, **parameters: object
) -> list[ResultRow]:
    """As `read_by_ids`. The server works on one page while another is decoded."""

    def read(start: int) -> list[ResultRow]:
        return list(read_by_ids(database, query, ids[start : start + size], size, **parameters))

    if len(ids) <= size:
        return read(0)
    with ThreadPoolExecutor(2) as pool:
        return [row for rows in pool.map(read, range(0, len(ids), size)) for row in rows]


def write_by_ids(
    database: Database,
    query: Statement,
    ids: Sequence[object],
    size: int = BATCH_SIZE,
    /,
    **parameters: object,
) -> list[ResultRow]:
    pages = in_pages(ids, lambda page: database.write(query, ids=page, **parameters), size)
    return [row for rows in pages for row in rows]


def write_in_pages(
    database: Database, items: Sequence[T], work: Callable[[Sequence[T], Transaction], R], size: int
) -> list[R]:
    """What `work` gives for each page, which has a transaction of its own."""
    return list(in_pages(items, lambda page: database.atomically(partial(work, page)), size))


def node_ids(database: Database, labels: str | Sequence[str] = ()) -> Sequence[int]:
    """Of the nodes with any of the labels, or of all. Integer ids are far cheaper to list than element ids.

    Pages by SKIP and LIMIT would lose nodes whenever another writer deletes one.
    """
    return _ids(database, Statement(f"(found:{any_of(labels).text})" if labels else "(found)"))


def evidence_node_ids(database: Database) -> Sequence[int]:
    """Without choices and clusters, which can outnumber the user's nodes."""
    return _ids(database, Statement("(found:!ReldcChoice&!ReldcCluster)"))


def relationship_ids(database: Database, types: str | Sequence[str]) -> Sequence[int]:
    return _ids(database, Statement(f"()-[found:{any_of(types).text}]->()"))


def _ids(database: Database, pattern: Statement) -> Sequence[int]:
    """As an array, which takes a fifth of a list's memory."""
    ids = array("q", database.read(statement("pages/first_ids", pattern=pattern), most=_LISTED + 1)[0][0])
    if len(ids) > _LISTED:
        parts = -(-database.read(statement("pages/count", pattern=pattern))[0][0] // _LISTED)
        query = statement("pages/some_ids", pattern=pattern)
        ids = array("q")
        for part in range(parts):
            ids.extend(database.read(query, parts=parts, part=part)[0][0])
    return array("q", sorted_distinct(np.asarray(ids)).tobytes())
