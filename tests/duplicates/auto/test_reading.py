"""What `auto` makes of a rule's properties before it compares them."""

import random
from collections import Counter
from itertools import combinations, pairwise, product

import numpy as np
import pytest

from reldc_neo4j.duplicates.auto.fields import read_values
from reldc_neo4j.duplicates.auto.language_model import EDGE, learn_models, split_text
from reldc_neo4j.duplicates.auto.misplaced import restore_misplaced
from reldc_neo4j.duplicates.auto.value_measures import ValueMeasurer
from reldc_neo4j.duplicates.columns import ComparedColumn, compared_columns
from reldc_neo4j.engine.statistics import Statistics
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.matching.compare import COMPARERS
from reldc_neo4j.matching.person import FITS
from scripts.starting_model.language import Language
from scripts.starting_model.names import People
from tests.duplicates.auto.worlds import Words, World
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


def test_a_name_that_reads_like_a_street_still_gives_its_address_back():
    rng, rows = random.Random(0), renamed(Register(0).people("es", 180), name="name", address="address")
    rows += [{"name": street, "address": f"Calle {street} 7"} for street in ("Mayor", "Olmo")]
    messy = [
        {"name": " ".join(row.values()), "address": None} if place >= 180 or rng.random() < 0.3 else row
        for place, row in enumerate(rows)
    ]
    assert restore_misplaced(columns_of(messy)) == columns_of(rows)


def test_nothing_moves_where_the_nodes_with_gaps_are_of_another_sort():
    """A few staff, met often and with their department, beside many visitors without one."""
    draw, staff = Words(0), [row["name"] for row in Register(0).people("de", 12)]
    rows = [{"name": name, "unit": f"{draw.word()} {draw.word()}"} for name in staff * 40]
    rows += [{"name": f"{draw.word()} {draw.choice(staff).split()[1]}", "unit": None} for _ in range(600)]
    assert restore_misplaced(columns_of(rows)) == columns_of(rows)


@pytest.mark.parametrize("seed", range(20))
def test_a_text_is_split_as_by_trying_all_splits(seed):
    draw, vocabulary, penalties = random.Random(seed), ["ab", "cd", "e.", "12", "345"], [1.0, 0.5, 2.0]
    texts = lambda: Counter(tuple(draw.choices(vocabulary, k=draw.randint(1, 3))) for _ in range(6))  # noqa: E731
    models, own = learn_models({column: texts() for column in range(3)}), seed % 2
    words = tuple(draw.choices(vocabulary, k=4))

    def best_score(path):
        """Over the ways to cut a run of one column into several parts."""
        scores = []
        for cuts in product([False, True], repeat=3):
            starts = [0, *(at for at in (1, 2, 3) if cuts[at - 1] or path[at] != path[at - 1]), 4]
            score = penalties[own] * (own in path)
            for start, end in pairwise(starts):
                steps = pairwise([EDGE, *words[start:end], EDGE])
                score += sum(models[path[start]].log_chance(*step) for step in steps) - penalties[path[start]]
            scores.append(score)
        return max(scores)

    allowed = [path for path in product(range(3), repeat=4) if own or 0 in path]
    assert best_score(split_text(words, own, models, penalties)) == pytest.approx(
        max(map(best_score, allowed))
    )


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
    found = measurer.measure(pairs, measurer.information(np.arange(len(forms)), Statistics())[0]).by_kind
    exact = np.array([COMPARERS["person"].best(forms[a], forms[b]) for a, b in pairs])
    assert found[exact >= FITS] == pytest.approx(exact[exact >= FITS])
    assert (exact >= FITS).sum() > 10
