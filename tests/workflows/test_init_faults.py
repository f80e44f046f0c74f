"""What `init` must not get wrong. Each fault is tried in two domains."""

import random

import pytest

from reldc_neo4j.store.templates import quote
from reldc_neo4j.workflows.init import init
from tests.support.registers import TOWNS, Register, renamed

FIRMS, PEOPLE = Register(0).firms(), Register(0).people("de")


@pytest.fixture
def add(cypher):
    return lambda label, rows: cypher(f"UNWIND $rows AS row CREATE (n:{quote(label)}) SET n = row", rows=rows)


def duplicate_rules(database):
    return {rule.label_text: rule for rule in init(database).config.duplicates.values()}


@pytest.mark.parametrize(
    ("name", "is_tenant", "warned"),
    [
        ("tenantId", True, False),
        ("mandant", True, False),
        ("sourceSystem", False, False),
        ("bereich", True, True),
    ],
)
def test_a_tenant_is_a_scope_and_a_source_is_not(database, add, reldc, name, is_tenant, warned):
    add("Firm", [{"name": row["name"], name: side} for row in FIRMS for side in ("k1", "k2")])
    [rule] = duplicate_rules(database).values()
    assert (rule.scope, rule.unique_per, list(rule.match)) == (
        [name] * is_tenant,
        None if is_tenant else name,
        ["name"],
    )
    assert ("It was taken for a tenant" in " ".join(reldc("init").stdout.split())) == warned


@pytest.mark.parametrize("sign", ["constraint", "relationships"])
def test_the_graph_shows_a_tenant_with_any_name(database, cypher, add, sign):
    add("Farm", [{"name": row["name"], "zone": n % 2} for n, row in enumerate(FIRMS)])
    add("Farm", [{"name": row["name"].upper(), "zone": n % 2} for n, row in enumerate(FIRMS[:20])])
    if sign == "constraint":
        cypher("CREATE CONSTRAINT FOR (f:Farm) REQUIRE (f.name, f.zone) IS UNIQUE")
    else:
        cypher("MATCH (f:Farm) CREATE (f)-[:OWNS]->(:Barn {zone: f.zone})")
    assert duplicate_rules(database)["Farm"].scope == ["zone"]


@pytest.mark.parametrize(
    ("label", "title", "text"), [("Abschnitt", "titel", "inhalt"), ("AuditLog", "name", "message")]
)
def test_parts_of_documents_and_log_records_get_no_rule(database, add, label, title, text):
    rng, words = random.Random(0), [row["family"] for row in PEOPLE]
    add(label, [{title: FIRMS[n % 5]["name"], text: " ".join(rng.choices(words, k=30))} for n in range(60)])
    assert not init(database).proposal.duplicates


@pytest.mark.parametrize("label", ["Lighthouse", "Haltestelle"])
def test_a_clean_list_with_namesakes_gets_no_rule(database, add, label):
    rows = renamed(FIRMS, name="name", town="town", lat="north", lon="east", code="number")
    add(label, [row | {"name": FIRMS[n % 45]["name"]} for n, row in enumerate(rows)])
    assert not duplicate_rules(database)


@pytest.mark.parametrize("wording", ["{1} of {0}, cooperative since 1950", "The old {0} works and {1}"])
def test_reworded_duplicates_get_a_rule(database, add, wording):
    rows = renamed(FIRMS, name="name", town="town", vat="number", site="site")
    add("Member", rows + [row | {"name": wording.format(*row["name"].split())} for row in rows[:25]])
    assert list(duplicate_rules(database)) == ["Member"]


@pytest.mark.parametrize(("label", "price"), [("Abonnent", "1.200 €"), ("Crew", "$45")])
def test_people_prices_and_points_get_their_kinds(database, cypher, add, label, price):
    rows = [{"name": row["name"], "dateOfBirth": row["born"]} for n, row in enumerate(PEOPLE)]
    add(
        label,
        [row | {"fee": price.replace("2", str(n % 9)).replace("4", str(n % 9))} for n, row in enumerate(rows)]
        * 2,
    )
    cypher(f"MATCH (n:{label}) SET n.home = point({{x: size(n.name), y: 9}}), n.timeStamp = rand()")
    kinds = {"name": "person", "dateOfBirth": "date", "fee": "number", "home": "position"}
    assert duplicate_rules(database)[label].match == kinds


@pytest.mark.parametrize(("trip", "stop"), [("Crossing", "Harbour"), ("Lieferung", "Lager")])
def test_a_nameless_node_refers_to_a_name_and_to_another_property(database, add, trip, stop):
    add(
        stop,
        [
            {"name": firm["name"], "ort": person["mail"][:3] + firm["town"]}
            for firm, person in zip(FIRMS, PEOPLE, strict=True)
        ],
    )
    towns = [person["mail"][:3] + firm["town"] for firm, person in zip(FIRMS, PEOPLE, strict=True)]
    add(trip, [{"start": firm["name"], "ziel": town} for firm, town in zip(FIRMS, towns[::-1], strict=True)])
    found = {
        rule.property: (rule.target, list(rule.match)) for rule in init(database).config.references.values()
    }
    assert found == {"start": (stop, ["name"]), "ziel": (stop, ["ort"])}


@pytest.mark.parametrize(("shared", "sort"), [("town", "kind"), ("gemeinde", "klasse")])
def test_a_shared_property_is_a_field_and_a_category_is_no_reference(database, add, shared, sort):
    sorts = [FIRMS[0]["name"], FIRMS[1]["name"]]
    add(
        "Yard",
        [{"name": row["name"], shared: row["town"], sort: sorts[n % 2]} for n, row in enumerate(FIRMS)],
    )
    add(
        "Boat",
        [{"name": f"Boat {n}", "yard": row["name"], shared: row["town"]} for n, row in enumerate(FIRMS)],
    )
    [rule] = init(database).config.references.values()
    assert (rule.property, rule.fields) == ("yard", {shared: shared})


@pytest.mark.parametrize(("kind", "label"), [("BORN_IN", "Town"), ("SPIELT_FUER", "Verein")])
def test_a_neighbour_that_will_be_merged_keeps_no_nodes_apart(database, cypher, kind, label):
    rows = [
        {"names": [PEOPLE[(n + step) % 20]["name"] for step in (0, 7)], "town": TOWNS[n % 10]}
        for n in range(100)
    ]
    cypher(
        f"""UNWIND $rows AS row CREATE (near:{label} {{name: row.town}})
        FOREACH (name IN row.names | CREATE (:Person {{name: name}})-[:{kind}]->(near))""",
        rows=rows,
    )
    rules = duplicate_rules(database)
    assert (set(rules), rules["Person"].distinct_within) == ({"Person", label}, [])


@pytest.mark.parametrize(
    ("label", "source", "wording"),
    [
        ("Supplier", "source", "{1} of {0}, cooperative since 1950"),
        ("Betrieb", "origin", "The old {0} works and {1}"),
    ],
)
def test_two_catalogues_with_no_equal_name_are_still_two_sources(database, add, label, source, wording):
    rows = renamed(FIRMS, name="name", town="town", vat="number")
    reworded = [row | {"name": wording.format(*row["name"].split())} for row in rows]
    add(label, [row | {source: "crm"} for row in rows] + [row | {source: "erp"} for row in reworded])
    assert duplicate_rules(database)[label].unique_per == source


@pytest.mark.parametrize(("shared", "rules"), [(1, 2), (10, 1)])
def test_extracted_labels_get_one_rule_only_if_they_share_many_names(database, cypher, add, shared, rules):
    names = [row["name"] for row in Register(0).firms(120)]
    add("Venue", [{"name": name} for name in names[:60]])
    add("Product", [{"name": name} for name in names[60 - shared :]])
    cypher("MATCH (n) SET n:__Entity__")
    assert len(duplicate_rules(database)) == rules
