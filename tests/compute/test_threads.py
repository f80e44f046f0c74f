import threading

import pytest

from reldc_neo4j.compute.threads import alongside, one_ahead


def test_long_work_is_done_side_by_side():
    both = threading.Barrier(2, timeout=30)
    assert sorted(alongside(both.wait, both.wait, True)) == [0, 1]
    assert alongside(threading.get_ident, threading.get_ident, False) == (threading.get_ident(),) * 2


def test_items_are_taken_one_ahead_and_in_order_and_a_fault_is_passed_on():
    taken = []

    def items():
        for item in range(4):
            taken.append(item)
            yield item
        raise KeyError

    used = []
    with pytest.raises(KeyError):
        for item in one_ahead(items()):
            used.append(item)
            assert len(taken) <= len(used) + 1
    assert used == [0, 1, 2, 3]
