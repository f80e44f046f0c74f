"""In a table whose duplicates agree, what contradicts stays apart, and what is only written otherwise joins.

Each fault is tried in two domains, under property names of two languages.
"""

import pytest

from tests.duplicates.auto.worlds import World, cluster_auto
from tests.support.duplicates import groups, problem_of, record_of
from tests.support.registers import Register, renamed

COPIED = 18


def outcomes(match, rows, pairs):
    """For each pair of further rows: "apart", "joined" or "sure". The first rows are there twice."""
    world = World(Thing={"match": match})
    for row in [*rows, *rows[:COPIED]]:
        world.add("Thing", **row)
    ends = [[world.add("Thing", **row) for row in pair] for pair in pairs]
    problem = world.problem()
    clustering = cluster_auto(problem)
    assert {" ".join(sorted([f"n{n}", f"n{n + len(rows)}"])) for n in range(COPIED)} <= groups(
        problem, clustering
    )
    found, results = clustering["Thing"], []
    for a, b in ([record_of(problem, node) for node in pair] for pair in ends):
        is_sure = found.cores[a] == found.cores[b] >= 0
        results.append("apart" if found.labels[a] != found.labels[b] else "sure" if is_sure else "joined")
    return results


def people(language, kinds, changes):
    """`kinds` maps a property to its key in the register and its kind. Each change makes one more pair."""
    rows = Register(1).people(language, 60 + len(changes))
    names = {name: old for name, (old, _) in kinds.items()}
    pairs = [
        renamed([row | one for one in change(row)], **names)
        for row, change in zip(rows[60:], changes, strict=True)
    ]
    return outcomes({name: kind for name, (_, kind) in kinds.items()}, renamed(rows[:60], **names), pairs)


def firms(kinds, changes):
    rows, names = Register(2).firms(60 + len(changes)), {name: old for name, (old, _) in kinds.items()}
    pairs = [
        renamed([row | one for one in change], **names)
        for row, change in zip(rows[60:], changes, strict=True)
    ]
    return outcomes({name: kind for name, (_, kind) in kinds.items()}, renamed(rows[:60], **names), pairs)


CLUB = {"vorname": ("given", "text"), "nachname": ("family", "text"), "geboren": ("born", "date")}
SCHOOL = {"p1": ("family", "person"), "p2": ("given", "person"), "nacido": ("born", "date")}
both_languages = pytest.mark.parametrize(("language", "kinds"), [("de", CLUB), ("es", SCHOOL)])


@both_languages
def test_twins_and_households_stay_apart_and_swapped_columns_join(language, kinds):
    changes = [
        lambda row: ({"given": "Matilda"}, {"given": "Konrad"}),
        lambda row: ({"given": "Irmgard"}, {"given": "Esteban", "born": "1955-03-09"}),
        lambda row: ({}, {"given": row["family"], "family": row["given"]}),
    ]
    twins, household, swapped = people(language, kinds | {"a": ("address", "text")}, changes)
    assert (twins, household) == ("apart", "apart")
    assert swapped != "apart"


@pytest.mark.parametrize(("language", "his", "hers"), [("de", "Herr", "Frau"), ("es", "Sr.", "Sra.")])
def test_titles_and_generations_tell_people_apart(language, his, hers):
    changes = [
        lambda row: [{"name": f"{title} {row['name']}"} for title in (his, hers)],
        lambda row: [{"name": f"{row['name']} {generation}"} for generation in ("Jr.", "Sr.")],
    ]
    assert people(language, {"n": ("name", "person"), "a": ("address", "address")}, changes) == ["apart"] * 2


@pytest.mark.parametrize("language", ["de", "es"])
def test_a_new_surname_joins_and_shared_contacts_do_not(language):
    kinds = {"n": ("name", "person"), "b": ("born", "date"), "m": ("mail", "email"), "t": ("phone", "code")}
    changes = [
        lambda row: ({}, {"name": f"{row['given']} Winterhalter"}),
        lambda row: ({}, {"name": f"Cornelius {row['family']}", "born": "1961-12-02"}),
    ]
    married, spouses = people(language, kinds, changes)
    assert married != "apart" == spouses


@pytest.mark.parametrize(
    ("language", "date", "phone"), [("de", "1800-01-01", "0000"), ("es", "9999-12-31", "111 111")]
)
def test_a_value_that_many_hold_neither_joins_nor_parts(language, date, phone):
    rows = renamed(Register(3).people(language, 72), n="name", b="born", t="phone")
    for row in rows[30:50]:
        row |= {"b": date, "t": phone}
    namesakes = [rows[70] | {"t": phone}, rows[70] | {"b": "1999-09-19", "t": phone}]
    undated = [rows[71], rows[71] | {"b": date}]
    apart, joined = outcomes({"n": "person", "b": "date", "t": "code"}, rows[:70], [namesakes, undated])
    assert apart == "apart" != joined


@pytest.mark.parametrize(("language", "kind", "prefix"), [("de", "phone", "+49 "), ("es", "text", "0034 ")])
def test_a_phone_number_is_the_same_with_its_country_code(language, kind, prefix):
    changes = [lambda row: ({}, {"phone": prefix + row["phone"][1:]})]
    assert people(language, {"n": ("name", "person"), "t": ("phone", kind)}, changes) == ["sure"]


@pytest.mark.parametrize("kind", ["organization", "text"])
def test_namesakes_with_another_number_or_position_stay_apart(kind):
    by_number = {"navn": ("name", kind), "orgnr": ("number", "code"), "by": ("town", "text")}
    by_position = {"nom": ("name", kind), "y": ("north", "position"), "x": ("east", "position")}
    assert firms(by_number, [({}, {"number": "NO 555000111"})]) == ["apart"]
    far, near = firms(
        by_position, [({"north": 41.0}, {"north": 43.0}), ({"north": 50.0}, {"north": 50.0001})]
    )
    assert far == "apart" != near


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("UAB Žemaitis", "Žemaitis"),
        ("Trevisan S.r.l.", "Trevisan"),
        ("ООО Берёзка", "Berezka"),
        ("Hofer Kft.", "Hofer"),
    ],
)
def test_legal_forms_and_alphabets_make_no_other_company(a, b):
    assert firms({"n": ("name", "organization"), "t": ("town", "text")}, [({"name": a}, {"name": b})]) != [
        "apart"
    ]


@pytest.mark.parametrize("kind", ["url", "code"])
def test_a_web_address_is_the_same_without_its_scheme(kind):
    change = ({"site": "http://www.marram.example/"}, {"site": "marram.example"})
    assert firms({"n": ("name", "organization"), "w": ("site", kind)}, [change]) == ["sure"]


@pytest.mark.parametrize(
    "names",
    [
        [
            ("Pier 14", "Pier 15"),
            ("Deck 4 Cabin 7", "Deck 7 Cabin 4"),
            ("Chart Plotter 4.2", "Chart Plotter 2.4"),
        ],
        [("Ibuprofen 200 mg", "Ibuprofen 400 mg"), ("Saline 500ml", "Saline 250ml"), ("Ward B2", "Ward B3")],
    ],
)
def test_other_numbers_and_sizes_make_other_things(names):
    assert set(firms({"n": ("name", "text")}, [({"name": a}, {"name": b}) for a, b in names])) == {"apart"}


@pytest.mark.parametrize(("one", "many"), [("Lighthouse", "Lighthouses"), ("Allergy", "Allergies")])
def test_a_plural_is_the_same_thing(one, many):
    assert firms({"n": ("name", "text"), "t": ("town", "text")}, [({"name": one}, {"name": many})]) != [
        "apart"
    ]


@pytest.mark.parametrize(
    ("language", "same", "other"),
    [
        ("de", ("Uferstraße 7", "Uferstr. 7"), ("Talweg 12 Whg 3", "Talweg 3 Whg 12")),
        ("es", ("Avenida Colón 8", "Avda. Colon 8"), ("Calle Real 5 Norte", "Calle Real 5 Sur")),
    ],
)
def test_an_abbreviation_makes_no_other_address_but_a_unit_or_a_side_does(language, same, other):
    addresses = list(dict.fromkeys(row["address"] for row in Register(4).people(language)))
    pairs = [[{"a": text} for text in pair] for pair in (same, other)]
    joined, apart = outcomes({"a": "text"}, [{"a": text} for text in addresses], pairs)
    assert apart == "apart" != joined


@pytest.mark.parametrize(("language", "other"), [("de", "Mahlstedt"), ("es", "Zubizarreta")])
def test_colleagues_with_one_given_name_are_not_joined_by_their_neighbours(language, other):
    people, nodes, links = Register(3).people(language, 40), {}, []
    for number, row in enumerate(people):
        second = f"{row['given']} {other}" if number == 0 else row["name"]
        for copy, name in enumerate([row["name"], second]):
            nodes[f"p{number}-{copy}"] = ("Person", {"name": name})
            for kind in ("WORKS_AT", "LIVES_IN", "MEMBER_OF"):
                nodes[f"{kind}{number}"] = (kind.title(), {})
                links.append((f"p{number}-{copy}", kind, f"{kind}{number}"))
    problem = problem_of('[duplicates.people]\nlabel = "Person"\nmatch = { name = "person" }', nodes, links)
    a, b = (record_of(problem, f"p0-{copy}") for copy in range(2))
    found = cluster_auto(problem)["people"]
    assert not (found.labels[a] == found.labels[b] and found.cores[a] == found.cores[b] >= 0)
    assert (found.cores >= 0).sum() >= 70
