"""`init` on graphs of many shapes. Every file that it writes must pass the checks of the commands."""

import json
import random
import re

import pytest

from reldc_neo4j import ResolveSettings, dedupe, load_config, parse_config, resolve
from reldc_neo4j.store.graph import sample
from reldc_neo4j.store.templates import quote
from reldc_neo4j.workflows.dedupe.checks import check_rules
from reldc_neo4j.workflows.init import init
from tests.support.example import CONFIG, load_example
from tests.support.snapshots import whole_graph


@pytest.fixture
def rng():
    return random.Random(0)


@pytest.fixture
def words(rng):
    def word():
        return "".join(rng.choice("bdfgklmnprstvz") + rng.choice("aeiou") for _ in range(4)).title()

    return lambda count: " ".join(word() for _ in range(count))


@pytest.fixture
def people(rng, words):
    return [f"{rng.choice(['Anna', 'Tove', 'Peter', 'Kofi', 'Zhen'])} {words(1)}" for _ in range(60)]


@pytest.fixture
def add(cypher):
    def nodes(labels, rows):
        labels = "".join(f":{quote(label)}" for label in labels.split("+"))
        cypher(f"UNWIND $rows AS row CREATE (node{labels}) SET node = row", rows=list(rows))

    return nodes


@pytest.fixture
def proposed(database):
    """The references by "context.property", and the duplicate rules by label."""

    def run():
        config = init(database).config
        if config.duplicates:
            check_rules(database, config)
        if config.references:
            assert resolve(database, config, ResolveSettings(model="wm", max_length=2)).resolved > 0
        references = {f"{rule.context}.{rule.property}": rule for rule in config.references.values()}
        return config.graph.key, references, {rule.label: rule for rule in config.duplicates.values()}

    return run


def test_the_example_gets_its_own_configuration(database, reldc, tmp_path):
    load_example(database)
    before = whole_graph(database)
    assert "references: Paper.authors to Author" in reldc("init").stdout
    [rule], [written] = load_config().references.values(), CONFIG.references.values()
    assert rule == written.model_copy(update={"relationship": "AUTHORS", "direction": "to_target"})
    assert (load_config().graph.key, whole_graph(database)) == ("id", before)


def test_a_file_is_replaced_only_by_force(reldc, tmp_path):
    (tmp_path / "reldc.toml").write_text("mine, and not even TOML")
    refused = reldc("init")
    assert (refused.exit_code, "--force" in refused.stderr) == (1, True)
    printed = reldc("init", "--output", "-").stdout
    assert json.loads(reldc("init", "--output", "other.toml", "--json").stdout)["text"] == printed
    assert (tmp_path / "reldc.toml").read_text() == "mine, and not even TOML"
    assert "no labelled nodes" in reldc("init", "--force").stdout
    assert (tmp_path / "reldc.toml").read_text() == (tmp_path / "other.toml").read_text() == printed
    assert load_config() == parse_config("")
    assert "Cannot write" in reldc("init", "--output", "no/such/folder.toml").stderr


def test_products_and_suppliers(cypher, add, rng, words, proposed):
    firms = [words(2) for _ in range(30)]
    add("Supplier", ({"uid": f"s{n}", "name": f"{firm} Ltd"} for n, firm in enumerate(firms)))
    add("Depot", ({"uid": f"d{n}", "depot_id": n, "name": words(1)} for n in range(10)))
    add(
        "Product",
        (
            {"uid": f"p{n}", "name": words(2), "stock": n % 9, "depotId": n % 10}
            | ({"supplier_name": rng.choice(firms).upper()} if n % 2 else {})
            for n in range(200)
        ),
    )
    cypher(
        """MATCH (p:Product), (s:Supplier {uid: 's1'}) WHERE p.supplier_name IS NULL
        CREATE (s)-[:SHIPS {confidence: 0.5}]->(p)"""
    )
    key, references, duplicates = proposed()
    assert (key, set(references), duplicates) == ("uid", {"Product.supplier_name", "Product.depotId"}, {})
    rule = references["Product.supplier_name"]
    assert (rule.match, rule.relationship, rule.direction) == (
        {"name": "organization"},
        "SHIPS",
        "from_target",
    )
    assert references["Product.depotId"].match == {"depot_id": "code"}


def test_companies_from_two_registers(database, cypher, add, rng, words, proposed):
    cypher("CREATE CONSTRAINT FOR (c:Company) REQUIRE c.entry IS UNIQUE")
    for n in range(60):
        name, facts = words(2), {"city": words(1), "founded": 1950 + n, "created_at": f"2020-01-{n % 28 + 1}"}
        forms = {"north": f"{name} GmbH", "south": name}
        add(
            "Company", ({"entry": f"{at}{n}", "name": text, "from": at} | facts for at, text in forms.items())
        )
        add(
            "Company",
            [{"entry": f"{at}x{n}", "name": twice, "from": at} for twice in [words(2)] for at in forms],
        )
    cypher(
        "CREATE (eu:Market {name: 'Europe'}) WITH eu MATCH (c:Company) CREATE (c)-[:IN {weight: 0.5}]->(eu)"
    )
    key, references, duplicates = proposed()
    assert (key, references, list(duplicates)) == ("entry", {}, ["Company"])
    rule = duplicates["Company"]
    assert list(rule.match.items()) == [("name", "organization"), ("city", "text"), ("founded", "year")]
    assert (rule.unique_per, rule.distinct_within) == ("from", [])
    text = init(database).text
    for line in ("Company (entry)", "Market Europe: 240 relationships", '# weight = "weight"'):
        assert line in text


def test_mail_refers_to_people_by_name_or_address(cypher, add, rng, words, people, proposed):
    rows = [{"name": name, "mail": f"{words(1)}@example.org"} for name in people]
    add("Person", rows)
    add(
        "Message",
        (
            {"subject": f"Re: {rng.choice(['budget', 'lunch'])}", "body": words(60), "sender": sender["name"]}
            | {"to": [row["mail"] for row in others], "cc": [f"{cc['name'][0]}. {cc['name'].split()[1]}"]}
            for sender, cc, *others in (rng.sample(rows, 4) for _ in range(100))
        ),
    )
    cypher("MATCH (m:Message), (p:Person {name: m.sender}) CREATE (p)-[:SENT]->(m)")
    _, references, duplicates = proposed()
    assert {name: (rule.match, rule.relationship) for name, rule in references.items()} == {
        "Message.to": ({"mail": "email"}, "TO"),
        "Message.cc": ({"name": "person"}, "CC"),
    }
    assert duplicates == {}


@pytest.mark.parametrize(("naming", "shared"), [("name", "+__KGBuilder__"), ("id", "")])
def test_an_extracted_graph(cypher, add, rng, words, people, proposed, naming, shared):
    """As neo4j-graphrag writes it, and as LangChain does."""
    add(f"Chunk{shared}", ({"index": n, "text": words(20), "embedding": [0.5] * 1536} for n in range(20)))
    variants = [f"{name[0]}. {name.split()[1]}" for name in people[:20]]
    add(f"__Entity__+Person{shared}", ({naming: name, "embedding": [0.1] * 8} for name in people + variants))
    add(f"__Entity__+Organization{shared}", ({naming: words(2)} for _ in range(30)))
    cypher("MATCH (e:__Entity__), (c:Chunk) WHERE c.index = id(e) % 20 CREATE (e)-[:FROM_CHUNK]->(c)")
    _, references, duplicates = proposed()
    assert references == {}
    assert {label: rule.match for label, rule in duplicates.items()} == {
        "__Entity__": {naming: "organization"}
    }

    # With a node for each mention, each type has a rule that knows its kind of name.
    add(f"__Entity__+Person{shared}", ({naming: name} for name in people[:20]))
    assert {label: rule.match for label, rule in proposed()[2].items()} == {
        "Person": {naming: "person"},
        "Organization": {naming: "organization"},
    }


def test_mentions_refer_to_entities_and_their_aliases(add, rng, words, people, proposed):
    rows = [{"name": name, "aliases": [words(1)]} for name in people]
    add("Person", rows[:30])
    add("Person+Actor", rows[30:])
    add("Mention", ({"text": rng.choice([row["name"], *row["aliases"]]), "start": 3} for row in rows * 2))
    _, references, duplicates = proposed()
    assert (list(references), duplicates) == (["Mention.text"], {})
    rule = references["Mention.text"]
    assert (rule.target, rule.match) == ("Person", {"name": "person", "aliases": "person"})


def test_mentions_of_several_sorts_refer_to_the_label_that_they_share(add, words, people, proposed):
    firms = [words(2) for _ in people]
    add("Entity+Person", ({"name": name} for name in people))
    add("Entity+Company", ({"name": name} for name in firms))
    add("Mention", ({"surface": name} for name in people + firms))
    assert {name: rule.target for name, rule in proposed()[1].items()} == {"Mention.surface": "Entity"}


def test_a_few_like_names_count_only_where_no_label_has_many(add, words, people, proposed):
    titles = [words(3) for _ in range(40)]
    add("Film", ({"title": title} for title in titles + titles[:2]))
    add("Studio", ({"name": words(2)} for _ in range(9)))
    assert list(proposed()[2]) == ["Film"]
    add("Person", ({"name": name} for name in people * 2))
    assert list(proposed()[2]) == ["Person"]


def test_odd_names_stay_text(database, add, rng, words, people, proposed):
    target, context, name, text = 'чело"век `x`', "論 文\n[graph]", "a.b\\u0041 #", "著者\x1b[2J"
    add(target, ({name: person} for person in people))
    add(context, ({"題": words(3), text: rng.sample(people, 2)} for _ in range(40)))
    add("論-文 [graph]", ({"題": title} for title in [words(3) for _ in range(20)] * 2))
    rule = proposed()[1][f"{context}.{text}"]
    assert (rule.target, rule.match) == (target, {name: "person"})
    assert all(line.isprintable() for line in init(database).text.splitlines())


def test_a_section_that_is_commented_out_works_once_it_is_not(database, add, people):
    add("Person", ({"name": name} for name in people))
    add("Order", ({"buyer": name} for name in people * 2))
    text = init(database).text
    config = parse_config(re.sub(r"(?m)^# (?=\[|(label|match) = )", "", text))
    assert "Person" in [rule.label for rule in config.duplicates.values()]
    check_rules(database, config)


def test_only_a_bounded_part_is_read(database, add, people, monkeypatch):
    monkeypatch.setattr(sample, "SCANNED_NODES", 50)
    monkeypatch.setattr(sample, "MOST_LABELS", 1)
    add("Person", ({"name": name, "bio": "x" * 5000, "bytes": b"1", "none": []} for name in people))
    add("Other", [{}])
    [read] = sample.read_sample(database).labels
    assert (read.count, len(read.nodes)) == (60, 50)
    assert {name: len(value) <= 500 for name, value in read.nodes[0].properties.items()} == {
        "name": 1,
        "bio": 1,
    }
    assert "1 smaller label" in init(database).text


@pytest.mark.parametrize(
    ("labels", "name", "further"),
    [
        ("__Entity__+{}", "title", {"degree": 3, "x": 0.5}),
        ("base+{}", "entity_id", {"file_path": "a.txt", "created_at": 1790000000}),
        ("{}", "id", {}),
    ],
)
def test_entities_with_unique_names_get_one_rule(database, add, words, rng, labels, name, further):
    for kind in ("Person", "Place", "Event"):
        rows = [{name: words(2), "description": words(12)} for _ in range(40)]
        varied = ({key: value * rng.randint(1, 9) for key, value in further.items()} for _ in rows)
        add(labels.format(kind), map(dict.__or__, rows, varied))
    config = init(database).config
    [rule] = config.duplicates.values()
    assert (rule.match, config.references) == ({name: "organization", "description": "text"}, {})
    assert dedupe(database, config).rules[0].nodes == 120
