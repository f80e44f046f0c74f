"""`init` goes by what agrees among likely duplicates, whatever the columns are called."""

import json
import random

import pytest

from reldc_neo4j import dedupe, import_files, init
from reldc_neo4j.store.templates import quote
from tests.support.registers import TOWNS, Register, renamed

PEOPLE = Register(1).people("de", 120)
FIRMS = Register(1).firms(150)


@pytest.fixture
def add(cypher):
    return lambda label, rows: cypher(f"UNWIND $rows AS row CREATE (n:{quote(label)}) SET n = row", rows=rows)


def customers(repeated=20):
    rows = renamed(PEOPLE, name="name", email="mail", phone="phone", born="born")
    rows += [row | {"name": row["name"].upper()} for row in rows[:repeated]]
    return [{"id": f"c{number}"} | row for number, row in enumerate(rows)]


def with_noise(rows, columns):
    rng = random.Random(0)
    draws = (
        lambda: round(rng.uniform(1, 9000), 2),
        lambda: str(rng.randint(1, 140)),
        lambda: rng.choice(TOWNS),
        lambda: f"K{rng.randrange(10**5)}",
        lambda: f"2020-{rng.randint(1, 12):02}-{rng.randint(1, 28):02}",
        lambda: f"{rng.choice(PEOPLE)['given']} {rng.choice(PEOPLE)['family']}",
    )
    return [row | {f"a{number}": draws[number % len(draws)]() for number in range(columns)} for row in rows]


@pytest.mark.parametrize("columns", [12, 120])
def test_irrelevant_columns_are_neither_compared_nor_taken_for_references(database, add, columns):
    add("Customer", with_noise(customers(), columns))
    config = init(database).config
    [rule] = config.duplicates.values()
    assert (set(rule.match), config.references) == ({"name", "email", "phone", "born"}, {})
    assert dedupe(database, config).rules[0].clusters == 20


def test_a_tables_key_is_not_compared_though_duplicates_have_like_numbers(database, add):
    numbers = [*range(1000, 1120), *range(2000, 2020)]
    add(
        "Customer",
        [row | dict.fromkeys(["id", "Customer No"], str(numbers[n])) for n, row in enumerate(customers())],
    )
    config = init(database).config
    [rule] = config.duplicates.values()
    assert (config.graph.key, set(rule.match)) == ("id", {"name", "email", "phone", "born"})


def test_the_communities_of_graphrag_are_not_merged(database, data_folder):
    import_files(database, [data_folder.parent / "files" / "graphrag-output"])
    assert [rule.label for rule in init(database).config.duplicates.values()] == ["__Entity__"]


def test_the_parts_of_names_are_found_without_headings_or_an_order_of_columns(database, add):
    rng = random.Random(0)
    given = ["John", "Mary", "James", "Anna", "Robert", "Susan", "David", "Linda"]
    rows = [{"f1": rng.choice(given), "f2": firm["name"].replace(" ", "").title()} for firm in FIRMS]
    add("Soldier", rows + rows[:40])
    [proposed] = init(database).proposal.duplicates
    assert proposed.rule.match == {"f2": "person", "f1": "person"}


def test_a_reference_to_its_own_label_leaves_the_rule_on(database, add):
    add("Customer", [row | {"referred by": PEOPLE[n * 7 % 40]["name"]} for n, row in enumerate(customers(8))])
    config = init(database).config
    assert [rule.property for rule in config.references.values()] == ["referred by"]
    assert list(config.duplicates) == ["customer"]


def test_files_are_not_merged_and_their_authors_are(database, add):
    words = [word.lower() for row in FIRMS[:12] for word in row["name"].split()]
    add(
        "File", [{"path": f"src/{a}/{b}.c", "name": f"src/{a}/{b}.c"} for a in set(words) for b in set(words)]
    )
    add("Author", renamed(customers(8), name="name", email="email"))
    assert list(init(database).config.duplicates) == ["author"]


@pytest.mark.parametrize("column", ["firma", "vendor", "x7"])
def test_a_name_is_found_under_any_heading(database, add, column):
    rows = renamed(FIRMS, **{column: "name"}, tax="number")
    add("Partner", rows + rows[:15])
    assert list(init(database).config.duplicates["partner"].match) == [column, "tax"]


def test_a_list_of_aliases_can_be_the_only_name(database, add):
    rows = [{"aliases": [row["name"], row["name"][:3].upper() + row["number"][-3:]]} for row in FIRMS]
    add("Gene", rows + rows[:60])
    assert list(init(database).config.duplicates["gene"].match) == ["aliases"]


@pytest.mark.parametrize(("listed", "register"), [("Supplier", "Company"), ("Aussteller", "Handelsregister")])
def test_a_register_is_the_target_of_references_and_is_not_merged(database, add, listed, register):
    add(register, [{"name": f"{row['name']} AS"} for row in FIRMS])
    add(listed, [{"name": row["name"]} for row in FIRMS[:70]])
    config = init(database).config
    [rule] = config.references.values()
    assert (rule.context, rule.target, config.duplicates) == (listed, register, {})


def test_namesakes_that_chance_explains_get_no_rule(database, add):
    rng = random.Random(0)
    families = [row["family"] + town for row in PEOPLE[:12] for town in TOWNS]
    add("Person", [{"name": f"{rng.choice(PEOPLE)['given']} {rng.choice(families)}"} for _ in range(150)])
    assert init(database).config.duplicates == {}


def test_it_proposes_how_to_merge(database, add):
    def records(source, year):
        return [
            {"name": row["name"], "tax": row["number"], "source": source, "visits": (n * year) % 53}
            | {"created": f"{year}-01-{n % 28 + 1:02}", "modified": f"{year}-06-{n % 28 + 1:02}"}
            for n, row in enumerate(FIRMS)
        ]

    add("Firm", records("crm", 2021) + records("register", 2023))
    rule = init(database).config.duplicates["firm"]
    assert (rule.updated, rule.prefer) == ("modified", {"source": ["register", "crm"]})
    assert rule.keep == {"created": "min", "visits": "sum"}


def test_it_shows_pairs_that_a_rule_would_join(add, reldc):
    add("Customer", customers())
    assert "About 20 pairs, such as:" in reldc("init").stdout
    [rule] = json.loads(reldc("init", "--json", "--force").stdout)["duplicates"]
    assert [a.upper() == b.upper() for a, b in rule["examples"]] == [True] * 3
