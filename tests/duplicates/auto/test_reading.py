"""What `auto` makes of a rule's properties before it compares them."""

import random
from itertools import combinations

import numpy as np
import pytest

from reldc_neo4j.duplicates.auto.fields import read_values
from reldc_neo4j.duplicates.auto.misplaced import restore_misplaced
from reldc_neo4j.duplicates.auto.value_measures import ValueMeasurer
from reldc_neo4j.duplicates.columns import ComparedColumn, compared_columns
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.matching.compare import COMPARERS
from reldc_neo4j.matching.person import FITS
from scripts.starting_model.language import Language
from scripts.starting_model.names import People
from tests.duplicates.auto.worlds import World
from tests.support.registers import Register, renamed


def nodes_of(match, rows):
    world = World(Thing={"match": match})
    for row in rows:
        world.add("Thing", **row)
    return world.problem().rules[0]


@pytest.mark.parametrize(
    ("row", "kind", "name"),
    [
        ({"lastName": "van Dijk", "middleName": "J", "firstName": "Anna"}, "text", "van Dijk, Anna J"),
        ({"nom": "Martin", "prénom": "Luc"}, "text", "Luc Martin"),
        ({"a": "Okafor", "b": "Peter"}, "person", "Peter Okafor"),
        ({"full": "Anna B Berg", "first": "Anna", "last": "Berg"}, "person", "Anna B Berg"),
    ],
)
def test_the_parts_of_a_name_are_one_name(row, kind, name):
    [column] = compared_columns(nodes_of(dict.fromkeys(row, kind), [row]))
    assert (column.kind, column.values) == ("person", [name])


def test_two_whole_names_stay_two_properties():
    row = {"child": "Anna Berg", "mother": "Eva Berg"}
    assert len(compared_columns(nodes_of(dict.fromkeys(row, "person"), [row]))) == 2


def test_half_a_position_is_refused():
    with pytest.raises(ConfigError, match="'lat' holds single numbers"):
        compared_columns(nodes_of({"lat": "position"}, [{"lat": 52.5}]))


def columns_of(rows):
    return [ComparedColumn(name, "text", [row[name] for row in rows]) for name in rows[0]]


def test_misplaced_values_move_back_and_nothing_moves_in_a_clean_table():
    rng, rows = (
        random.Random(0),
        renamed(Register(0).people("de", 200), name="name", born="born", phone="phone"),
    )
    messy = [
        row | {"name": f"{row['name']} {row[own]}", own: None} if rng.random() < 0.4 else row
        for row, own in zip(rows, rng.choices(["born", "phone"], k=200), strict=True)
    ]
    assert restore_misplaced(columns_of(messy)) == columns_of(rows)
    with_gaps = columns_of([row | {"name": own["name"]} for row, own in zip(messy, rows, strict=True)])
    assert restore_misplaced(with_gaps) == with_gaps


def test_a_common_category_is_no_filler():
    rows = [
        {"name": row["name"], "land": f"L{n % 12}" if n % 3 == 0 else "DE"}
        for n, row in enumerate(Register(0).people("de", 200))
    ]
    rows += [{"name": f"x{n}", "land": f"M{n % 9}"} for n in range(90)]
    assert read_values(nodes_of({"name": "person", "land": "code"}, rows)).fields[1].of_place.nnz == len(rows)


@pytest.mark.parametrize("seed", range(3))
def test_the_screen_hides_no_two_names_that_fit(seed):
    people = People(Language(seed), 30, 1.0)
    names = [people.write(name) for name in (people.invent() for _ in range(30)) for _ in range(4)]
    names += ["Bill Gates", "William H. Gates", "Xiao Ming Li", "Xiaoming Li", "Юрий Гагарин", "Juri Gagarin"]
    values = read_values(nodes_of({"name": "person"}, [{"name": name} for name in names]))
    measurer, forms = ValueMeasurer(values, 0, map), values.fields[0].forms
    pairs = np.array(list(combinations(range(len(forms)), 2)))
    found = measurer.measure(pairs, measurer.information(np.arange(len(forms)))[0]).by_kind
    exact = np.array([COMPARERS["person"].best(forms[a], forms[b]) for a, b in pairs])
    assert found[exact >= FITS] == pytest.approx(exact[exact >= FITS])
    assert (exact >= FITS).sum() > 10
