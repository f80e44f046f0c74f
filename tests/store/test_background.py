import threading
import weakref

import pytest

from reldc_neo4j.store.background import writing_each
from reldc_neo4j.store.lock import LockError, writer_lock
from reldc_neo4j.store.templates import Statement

CREATE = Statement("CREATE (:Page {number: $number})")


def pages_of(database, number):
    for page in range(3):
        database.write(CREATE, number=10 * number + page)
        yield 1


def test_each_result_is_written_in_order_while_the_next_is_computed(database):
    written, begun = [], threading.Event()

    def results():
        yield 0
        assert begun.wait(30)
        yield from (1, 2)

    def writes(number):
        for page in range(3):
            written.append(10 * number + page)
            begun.set()
            yield 1

    with writer_lock(database, "dedupe"):
        assert sum(1 for _ in writing_each(database, results(), writes)) == 3
    assert written == [0, 1, 2, 10, 11, 12, 20, 21, 22]


def test_a_part_is_written_and_freed_before_the_work_on_the_next_begins(database):
    class Part:
        pass

    alive, written = weakref.WeakSet(), []

    def parts():
        for _ in range(3):
            alive.add(part := Part())
            yield part
            del part

    def pages(part):
        yield 1
        written.append(True)

    def writes(part):
        seen.append((len(alive), len(written)))
        return pages(part)

    seen = []
    with writer_lock(database, "dedupe"):
        list(writing_each(database, parts(), writes))
    assert seen == [(1, 0), (1, 1), (1, 2)]


def test_nothing_is_written_in_the_background_once_the_lock_is_lost(database, cypher):
    ended = threading.Event()

    def results():
        yield 0
        assert ended.wait(30)

    def writes(number):
        try:
            yield from pages_of(database, number)
        finally:
            ended.set()

    with pytest.raises(LockError), writer_lock(database, "dedupe"):
        cypher("MATCH (lock:ReldcLock) DELETE lock")
        list(writing_each(database, results(), writes))
    assert not cypher("MATCH (page:Page) RETURN page")
