"""Community has no roles, so these rows follow the output of SHOW USER PRIVILEGES in Neo4j's manual."""

import pytest

from reldc_neo4j.store.privileges import Privilege, Privileges, read_privileges

PUBLISHER = [
    Privilege("GRANTED", "match", "all_properties", "*", "NODE(*)"),
    Privilege("GRANTED", "match", "all_properties", "*", "RELATIONSHIP(*)"),
    Privilege("GRANTED", "write", "graph", "*", "NODE(*)"),
]


def privileges(*rows, is_home=False):
    return Privileges.on_database(map(Privilege._make, rows), "sales", is_home)


@pytest.mark.parametrize(
    ("action", "graph", "segment", "sees"),
    [
        ("transaction_management", "*", "USER(*)", True),
        ("show_transaction", "sales", "USER(*)", True),
        ("show_transaction", "other", "USER(*)", False),
        ("show_transaction", "HOME", "USER(*)", False),
        ("show_transaction", "sales", "USER(ada)", False),
        ("terminate_transaction", "*", "USER(*)", False),
    ],
)
def test_who_sees_all_transactions(action, graph, segment, sees):
    granted = ("GRANTED", action, "database", graph, segment)
    assert privileges(*PUBLISHER, granted).show_all_transactions() == sees
    assert not privileges(
        granted, ("DENIED", "show_transaction", "database", "*", "USER(bob)")
    ).show_all_transactions()


@pytest.mark.parametrize(
    ("graph", "segment", "hidden"),
    [
        ("sales", "NODE(Person)", ["Person"]),
        ("HOME", "RELATIONSHIP(*)", ["PAID"]),
        ("*", "NODE(Invoice)", []),
        ("other", "NODE(*)", []),
    ],
)
def test_a_denied_property_is_noticed_where_it_matters(graph, segment, hidden):
    denied = ("DENIED", "read", "property(salary)", graph, segment)
    assert privileges(*PUBLISHER, denied, is_home=True).not_wholly_readable(["Person"], ["PAID"]) == hidden


def test_a_grant_of_some_properties_is_not_enough():
    some = ("GRANTED", "read", "property(name)", "*", "NODE(Person)")
    assert privileges(some, PUBLISHER[1]).not_wholly_readable(["Person"], ["PAID"]) == ["Person"]


def test_a_server_that_does_not_tell_them(database):
    assert read_privileges(database, "neo4j") is None
