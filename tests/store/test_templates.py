from itertools import product

import pytest

from reldc_neo4j.errors import DataError
from reldc_neo4j.store.templates import all_labels, any_of, quote, statement

NAMES = [
    "two words",
    "back`tick",
    "``",
    "x`) DETACH DELETE n //",
    "back\\slash",
    "ends with\\",
    r"C:\users",
    r"\u0060",
    r"\\u0060",
    r"\\\u0060",
    r"\u005Cu0060",
    "line\nbreak",
    "$parameter {{placeholder}} 'a' \"b\"",
    "Автор 著者 مؤلف 🙂",
]


@pytest.mark.parametrize("name", NAMES)
def test_a_quoted_name_is_stored_as_written(cypher, name):
    quoted = quote(name)
    [row] = cypher(
        f"CREATE (n:{quoted} {{{quoted}: 1}})-[r:{quoted}]->(n) "
        "RETURN labels(n) AS labels, keys(n) AS keys, type(r) AS type"
    )
    assert row == {"labels": [name], "keys": [name], "type": name}


def test_every_short_mix_of_escapes_survives(cypher):
    pieces = ["\\", "`", "u", "u0060", "u005C"]
    names = {"".join(mix) for length in range(1, 5) for mix in product(pieces, repeat=length)}
    entries = ", ".join(f"{quote(name)}: 1" for name in sorted(names))
    [row] = cypher(f"RETURN {{{entries}}} AS map")
    assert set(row["map"]) == names


@pytest.mark.parametrize("name", ["", "a\0b"])
def test_a_name_that_neo4j_cannot_hold_is_refused(name):
    with pytest.raises(DataError, match="cannot name"):
        quote(name)


def test_labels_and_alternatives_are_quoted_one_by_one(cypher):
    cypher(f"CREATE ({all_labels(['a:b', 'c|d']).text}), ({all_labels([]).text}), (:c)")
    [row] = cypher(f"MATCH (n:{any_of(['c|d', 'e']).text}) RETURN labels(n) AS labels")
    assert sorted(row["labels"]) == ["a:b", "c|d"]


def test_a_filling_is_not_searched_for_placeholders(monkeypatch):
    monkeypatch.setattr("reldc_neo4j.store.templates._template", lambda name: "({{one}}{{two}})")
    assert statement("any", one="{{two}}", two=all_labels(["B"])).text == "(`{{two}}`:`B`)"
