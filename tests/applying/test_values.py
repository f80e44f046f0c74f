import pytest
from neo4j.time import Date

from reldc_neo4j.applying.values import identity, pick_values


@pytest.mark.parametrize(
    ("rule", "values", "kept"),
    [
        ("survivor", ["A. Li", "Ann Li"], "A. Li"),
        ("survivor", [None, "Ann Li", "A. Li"], "Ann Li"),
        ("longest", ["A. Li", "Ann Li", "Amy Li"], "Ann Li"),
        ("longest", [1, 22], 1),
        ("most_common", [1, 1.0, 1.0], 1.0),
        ("min", [Date(2020, 1, 1), Date(1999, 1, 1)], Date(1999, 1, 1)),
        ("max", [1, 2.5, None], 2.5),
        ("max", [1, "2"], 1),
        ("all", ["a", ["b", "a"], None], ["a", "b"]),
        ("all", ["a", "a"], ["a"]),
        ("all", [1, [1.5]], 1),
        ("all", [[0.5, 0.5, 0.1], [0.2, 0.5, 0.3]], [0.5, 0.5, 0.1]),
        ("all", [[0.5] * 20, [0.25] * 30], [0.5] * 20),
        ("all", [[0.5], [0.25, 0.5]], [0.5, 0.25]),
        ("all", [[1, 2], [3, 4]], [1, 2, 3, 4]),
        ("all", [b"a", b"b"], b"a"),
    ],
)
def test_a_rule_picks_the_value_of_the_merged_node(rule, values, kept):
    picks, _ = pick_values([{} if value is None else {"p": value} for value in values], {"p": rule})
    got = [values[pick.source] if pick.joined is None else pick.joined for pick in picks] or values
    assert repr(got[0]) == repr(kept)


def test_values_are_the_same_only_with_the_same_type():
    values = [1, 1.0, True, "1", [1], b"1", "2020-01-01", Date(2020, 1, 1), None, []]
    assert len({identity(value) for value in values}) == len(values)
    assert identity([float("nan")]) == identity([float("nan")])
