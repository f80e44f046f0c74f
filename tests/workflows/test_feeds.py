"""Files that come again and again, to a graph that has been cleaned in between."""

from pathlib import Path

import pytest

import reldc_neo4j as api
from tests.support.example import CONFIG_FILE, load_example
from tests.support.feed import Feed
from tests.support.snapshots import users_graph

CONFIG = api.parse_config("""
[duplicates.customers]
label = "customers"
match = { name = "person", email = "email", phone = "phone" }
""")
CUSTOMERS = """customer_id,name,email,phone
1,Maria Keller,maria@post.example,0341 555 019
2,Maria Keller,maria@post.example,0341 555 019
3,Robert Novak,rn@post.example,
"""
ORDERS = "order_id,customer_id\n11,1\n12,2\n13,1\n14,3\n"
FILES = ["customers.csv", "orders.csv"]


@pytest.fixture
def merged(database):
    feed(database)
    api.decide_same(database, CONFIG, ["1", "2"])
    api.dedupe(database, CONFIG)
    api.apply(database, CONFIG)


def feed(database, customers=CUSTOMERS, orders=ORDERS, files=FILES, **options):
    Path("customers.csv").write_text(customers)
    Path("orders.csv").write_text(orders)
    return api.import_files(database, files, **options)


def with_second_row(row):
    return CUSTOMERS.replace("2,Maria Keller,maria@post.example,0341 555 019", row)


def orders(cypher):
    return sorted(
        (row["o.id"], row["c.id"]) for row in cypher("MATCH (o)-[:CUSTOMER]->(c) RETURN o.id, c.id")
    )


@pytest.mark.parametrize("seed", [0, 1])
def test_random_steps_against_a_model(seed, database, tmp_path, monkeypatch):
    monkeypatch.setenv("RELDC_SNAPSHOTS", str(tmp_path / "cache"))
    monkeypatch.setattr("reldc_neo4j.workflows.cache.FEWEST_CACHED", 1)
    source = Feed(database, seed, tmp_path)
    source.run(steps=22)
    assert len(source.done) >= 8


def test_a_merged_rows_new_value_wins_and_returns_to_its_row(merged, database, cypher):
    changed = with_second_row("2,Maria Keller,new@post.example,0341 555 019")
    with pytest.raises(api.ReldcError, match="Pass --update"):
        feed(database, changed)
    assert feed(database, changed, update=True).nodes_updated == 1
    emails = "MATCH (c:customers {name: 'Maria Keller'}) RETURN c.email ORDER BY c.id"
    assert cypher(emails) == [{"c.email": "new@post.example"}]
    assert api.undo(database, CONFIG).conflicts == []
    assert [row["c.email"] for row in cypher(emails)] == ["maria@post.example", "new@post.example"]


@pytest.mark.parametrize(
    "row", ["2,Jun Watanabe,maria@post.example,0341 555 019", "2,Maria Keller,mk@work.example,0421 777 342"]
)
def test_a_row_that_no_longer_fits_leaves_with_its_links(merged, database, cypher, row):
    assert feed(database, with_second_row(row), update=True).records_parted == 1
    assert orders(cypher) == [("11", "1"), ("12", "2"), ("13", "1"), ("14", "3")]
    assert len({row.entity for row in api.crosswalk_rows(database)}) == 3
    assert [change.change for change in api.change_rows(database)] == ["split"]


@pytest.mark.parametrize("files", [FILES, ["orders.csv"]])
def test_a_changed_key_moves_its_link(merged, database, cypher, files):
    feed(database, orders=ORDERS.replace("12,2", "12,3").replace("14,3", "14,2"), files=files, update=True)
    assert orders(cypher) == [("11", "1"), ("12", "3"), ("13", "1"), ("14", "1")]
    assert api.undo(database, CONFIG).conflicts == []
    assert orders(cypher) == [("11", "1"), ("12", "3"), ("13", "1"), ("14", "2")]


def test_a_link_table_at_merged_rows_is_neither_doubled_nor_lost(database, cypher):
    def load(rows, **options):
        Path("towns.csv").write_text("town_id,name\nt1,Leipzig\nt2,Graz\n")
        Path("lives_in.csv").write_text("customer_id,town_id\n" + rows)
        feed(database, files=["customers.csv", "towns.csv", "lives_in.csv"], **options)
        return [
            row["link"]
            for row in cypher("MATCH (c)-[:LIVES_IN]->(t) RETURN c.id + t.id AS link ORDER BY link")
        ]

    load("1,t1\n1,t2\n3,t2\n")
    api.decide_same(database, CONFIG, ["1", "2"])
    api.dedupe(database, CONFIG)
    api.apply(database, CONFIG)
    assert load("1,t1\n1,t2\n2,t1\n3,t2\n") == load("2,t1\n1,t2\n3,t2\n", sync=True) == ["1t1", "1t2", "3t2"]
    assert api.undo(database, CONFIG).conflicts == []
    assert load("2,t1\n1,t2\n3,t2\n") == ["1t2", "2t1", "3t2"]


def test_sync_asks_and_refuses_a_much_shorter_file(merged, database, cypher, reldc):
    before = users_graph(database)
    cypher("CREATE (:customers {name: 'Made by an application'})")
    lines = CUSTOMERS.splitlines(keepends=True)
    for kept, options, message in (
        (3, [], "add --yes"),
        (2, ["--yes"], "lack 2 of the 3 stored customers records"),
        (1, ["--yes"], "--force"),
        (0, ["--yes"], "empty"),
    ):
        Path("customers.csv").write_text("".join(lines[:kept]))
        refused = reldc("import", "customers.csv", "--sync", *options)
        assert (refused.exit_code, message in refused.stderr) == (1, True), refused.stderr
    Path("customers.csv").write_text(lines[0] + "2,Maria Keller,maria@post.example,\n")
    assert "Remove 2 customers records" in reldc("import", "customers.csv", "--sync", "--dry-run").stdout
    assert len(users_graph(database) - before) == 1

    assert reldc("import", "customers.csv", "--sync", "--yes", "--force").exit_code == 0
    assert cypher("MATCH (c:customers) RETURN c.id, c.phone ORDER BY c.id") == [
        {"c.id": "2", "c.phone": None},
        {"c.id": None, "c.phone": None},
    ]
    assert orders(cypher) == [("12", "2")]


def test_a_reference_whose_text_has_changed_loses_its_link(database, cypher):
    def authors():
        return cypher("MATCH (a)-[:WROTE]->({id: 'P6'}) RETURN collect(a.id) AS ids")[0]["ids"]

    load_example(database)
    config = api.load_config(CONFIG_FILE)
    api.resolve(database, config, api.ResolveSettings(model="wm"))
    api.apply(database, config)
    before = sorted(authors())
    cypher("MATCH (paper {id: 'P6'}) SET paper.authors = [paper.authors[0], 'Susan Grey']")
    api.resolve(database, config, api.ResolveSettings(model="wm"))
    result = api.apply(database, config)
    assert (result.links_retired, result.links_created) == (1, 1)
    assert len(authors()) == len(before)
    assert sorted(authors()) != before
    assert api.plan_apply(database, config).empty
    assert api.undo(database, config).links_restored == 1
    assert sorted(authors()) == before
