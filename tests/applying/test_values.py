from neo4j.time import Date

from reldc_neo4j.applying.values import UnreadableValue, identity


def test_values_are_the_same_only_with_the_same_type():
    values = [1, 1.0, True, "1", [1], b"1", "2020-01-01", Date(2020, 1, 1), None, []]
    assert len({identity(value) for value in values}) == len(values)
    assert identity([float("nan")]) == identity([float("nan")])


def test_an_unreadable_value_equals_no_other():
    this, that = UnreadableValue("UUID"), UnreadableValue("UUID")
    assert identity(this) != identity(that)
    assert identity([this]) != identity([that])
