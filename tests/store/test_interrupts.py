import pytest

from reldc_neo4j.store.templates import Statement


def stumble(transaction):
    transaction.run(Statement("CREATE (:Thing)"))
    raise BufferError


def test_a_fault_that_follows_ctrl_c_does_not_hide_it(database, cypher):
    def work(transaction):
        try:
            raise KeyboardInterrupt
        finally:
            stumble(transaction)

    with pytest.raises(KeyboardInterrupt):
        database.atomically(work)
    assert cypher("MATCH (node) RETURN node") == []


def test_a_fault_while_tidying_up_after_ctrl_c_stays_what_it_is(database):
    try:
        raise KeyboardInterrupt
    except KeyboardInterrupt:
        with pytest.raises(BufferError):
            database.atomically(stumble)
