"""From ordinary tables to a graph, and back to a table."""

import csv
import io
import json
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd
import pyarrow
import pytest
from openpyxl import load_workbook

from reldc_neo4j import entity_frame, entity_rows, import_files, import_frames, init, parse_config
from reldc_neo4j.files.graph_files import GraphFiles
from reldc_neo4j.workflows.import_files import import_graph
from tests.support.shop import SHOP

FIRMS = """firmID,name,town,founded,note
1,Kestrel Laboratories Inc,Osaka,14.03.1970,=1+1
2,Viento Norte,Bilbao,,\x07bell
10,Kestrel Laboratories Inc.,Osaka,14.03.1970,
"""
PEOPLE = [
    f"{given} {family}"
    for given in ("Maria", "James", "Sofia", "Robert", "Anna", "David", "Julia", "Peter")
    for family in (
        "Keller",
        "Novak",
        "Okafor",
        "Larsen",
        "Moreno",
        "Tanaka",
        "Fischer",
        "Rossi",
        "Walsh",
        "Silva",
    )
]
RULE = '[duplicates.firms]\nlabel = "firms"\nmatch = { name = "organization", town = "text" }'


def test_a_folder_of_tables_shows_its_plan_and_imports_once(reldc, cypher):
    for name, text in SHOP.items():
        Path(f"{name}.csv").write_text(text)
    planned = reldc("import", ".", "--dry-run").stdout
    assert "key: orderID" in planned and "(orders)-[:ORDER_DETAILS]->(products)" in planned
    assert not cypher("MATCH (n) RETURN n")
    assert "Created 14 nodes and 11 relationships" in reldc("import", ".").stdout
    again = json.loads(reldc("import", ".", "--link", "orders.shipVia=shippers", "--json").stdout)
    assert (again["nodes_created"], again["relationships_created"], len(again["plan"])) == (0, 3, 8)
    Path("shippers.csv").write_text(SHOP["shippers"].replace("Speedy", "Swift"))
    assert "Updated 1 node" in reldc("import", "shippers.csv", "--update").stdout


def test_skipped_rows_are_listed_with_those_that_name_them(reldc):
    Path("people.csv").write_text("id:ID,name\n1,Ann\n2,Ray, Bo\n3,Cy\n")
    Path("KNOWS.csv").write_text(":START_ID,:END_ID\n1,2\n1,3\n")
    printed = reldc("import", ".", "--skip-broken").stdout
    assert "people.csv, line 3" in printed and "KNOWS.csv, line 2" in printed
    assert printed.endswith("Created 2 nodes and 1 relationship.\n")


def test_values_of_every_type_are_stored_and_recognised_again(database, cypher):
    moment = datetime(2024, 10, 27, 2, 30)
    values = [
        date(1970, 3, 14),
        moment,
        moment.replace(tzinfo=UTC),
        time(9, 5),
        timedelta(1, 5),
        [1, 2],
        True,
        0.5,
    ]
    frame = pd.DataFrame({f"v{place}": [value] for place, value in enumerate(values)})
    frame["zoned"] = pd.Timestamp("2024-07-01 10:00", tz="Europe/Berlin")
    Path("t.csv").write_text("id:ID,at:datetime{timezone:Europe/Berlin}\n1,2024-10-27T02:30\n")
    for created in (1, 0):
        assert import_frames(database, {"Thing": frame}).nodes_created == created
        assert import_files(database, "t.csv").nodes_created == created
    assert cypher("MATCH (n:t) RETURN n.at.timezone AS zone") == [{"zone": "Europe/Berlin"}]


def test_a_named_zone_in_a_graph_built_in_code_is_stored(database, cypher):
    for hour in (10, 11):
        graph, at = GraphFiles(), datetime(2024, 7, 1, hour, tzinfo=ZoneInfo("Europe/Berlin"))
        node = graph.add_node("Event", {"id": "e", "at": at, "all": [at]})
        graph.add_relationship(node, node, "NEXT", {"at": at})
        import_graph(database, graph, update=True)
        stored = cypher("MATCH (n:Event) RETURN n.at.hour AS hour, n.all[0].timezone AS zone")
        assert stored == [{"hour": hour, "zone": "Europe/Berlin"}]


def test_an_arrow_table_is_a_frame(database, cypher):
    import_frames(database, {"Town": pyarrow.table({"townID": [7], "zip": ["01067"], "area": [328.3]})})
    assert cypher("MATCH (n:Town) RETURN properties(n) AS n") == [
        {"n": {"id": "7", "townID": "7", "zip": "01067", "area": 328.3}}
    ]


def test_an_import_brings_no_merged_row_back(reldc):
    Path("firms.csv").write_text(FIRMS)
    Path("reldc.toml").write_text(RULE)
    for words in (["import", "firms.csv"], ["decide", "same", "1", "10"], ["dedupe"], ["apply", "--yes"]):
        assert reldc(*words).exit_code == 0
    Path("firms.csv").write_text(FIRMS + "11,Cork Works,Porto,,\n")
    assert (
        "Created 1 node and 0 relationships.\nAlready there: 3 nodes" in reldc("import", "firms.csv").stdout
    )


def test_a_doubtful_member_has_an_id_of_its_own_and_follows_its_likely_entity(database, cypher):
    cypher("""CREATE (cluster:ReldcCluster {uid: 'c', rule: 'firms', status: 'uncertain'}), (:firms {id: '2'})
        FOREACH (member IN [['4', 0], ['3', 0], ['1', null]] |
          CREATE (:firms {id: member[0]})-[:RELDC_MEMBER_OF {core: member[1], score: 0.6}]->(cluster))""")
    alone, first, second, doubtful = entity_rows(database, parse_config(RULE), "firms").rows
    assert [row["id"] for row in (alone, first, second, doubtful)] == ["2", "3", "4", "1"]
    assert first["entity"] == second["entity"] == doubtful["maybe_entity"] != doubtful["entity"]
    assert [row["entity_status"] for row in (alone, first, doubtful)] == [None, "sure", "doubtful"]


def test_a_spreadsheet_comes_back_with_its_entities(reldc, database):
    Path("firms.csv").write_text(FIRMS)
    Path("reldc.toml").write_text(RULE)
    for words in (["import", "firms.csv"], ["decide", "same", "1", "10"], ["dedupe"]):
        assert reldc(*words).exit_code == 0
    rows = list(csv.DictReader(io.StringIO(reldc("export", "--label", "firms").stdout)))
    assert [(row["id"], row["entity_status"]) for row in rows] == [("1", "sure"), ("10", "sure"), ("2", "")]
    assert rows[0]["entity"] == rows[1]["entity"] != rows[2]["entity"]
    assert (rows[0]["founded"], rows[0]["note"]) == ("1970-03-14", "'=1+1")
    assert reldc("export", "--label", "firms", "-o", "out.xlsx").exit_code == 0
    header, first, *_ = load_workbook("out.xlsx").active.rows
    cells = {name.value: cell for name, cell in zip(header, first, strict=True)}
    assert (cells["note"].value, cells["note"].data_type, cells["founded"].value.year) == ("=1+1", "s", 1970)
    assert entity_frame(database, parse_config(RULE), "firms").founded[0] == date(1970, 3, 14)
    assert "Did you mean 'firms'" in reldc("export", "--label", "Firm").stderr
    assert "There are: firms." in reldc("export", "--label", "customers").stderr


def test_init_does_not_compare_a_column_that_became_relationships(database):
    people = [{"name": name, "employer_id": place % 40} for place, name in enumerate(PEOPLE * 2)]
    employers = [{"employer_id": number, "name": f"Works {number}"} for number in range(40)]
    import_frames(database, {"people": pd.DataFrame(people), "employers": pd.DataFrame(employers)})
    assert init(database).config.duplicates["people"].match == {"name": "person"}


def test_a_property_named_entity_is_kept(reldc, cypher):
    cypher("CREATE (:Firm {id: 'f', entity: 'Ltd'})")
    [row] = json.loads(reldc("export", "--label", "Firm", "--json").stdout)
    assert (row["entity"], row["reldc_entity_size"]) == ("Ltd", 1)


def test_json_holds_what_json_lines_hold(reldc, cypher):
    cypher("CREATE (:Firm {id: 'f', growth: 0.0 / 0.0, term: duration('P1Y')})")
    [row] = json.loads(reldc("export", "--label", "Firm", "--json").stdout)
    assert (row["growth"], row["term"]) == (None, "P1Y")
    assert row == json.loads(reldc("export", "--label", "Firm", "--format", "jsonl").stdout)


EXTRACTED = """UNWIND ['Kestrel Labs', 'Kestrel Labs', 'Viento Norte', 'Cork Works'] AS name
CREATE (:Entity:Firm {name: name}), (:Entity:Brand {name: name})"""


def rules_for(*labels):
    return "".join(
        f'[duplicates.{label}]\nlabel = "{label}"\nmatch = {{ name = "text" }}\n' for label in labels
    )


def test_a_graph_without_keys_is_judged_from_a_file_and_exported(reldc, cypher):
    cypher(EXTRACTED)
    Path("reldc.toml").write_text(rules_for("Firm", "Brand"))
    pairs = cypher("MATCH (n {name: 'Kestrel Labs'}) RETURN n:Firm AS is_firm, collect(elementId(n)) AS ids")
    answers = "verdict,a,b,b.name\n" + "".join(
        "same,{},{},Kestrel Labs\n".format(*row["ids"]) for row in pairs
    )
    Path("q.csv").write_text(answers.replace("Labs", "Works"))
    assert "is now 'Kestrel Labs', not 'Kestrel Works'" in reldc("decide", "file", "q.csv").stderr
    Path("q.csv").write_text(answers)
    for words in (["decide", "file", "q.csv"], ["dedupe"]):
        assert reldc(*words).exit_code == 0
    rows = json.loads(reldc("export", "--label", "Entity", "--json").stdout)
    entities = {row["reldc_element_id"]: row["entity"] for row in rows}
    assert (len(entities), len(set(entities.values()))) == (8, 6)
    [lone] = cypher("CREATE (n:Firm {name: 'Lone'}) RETURN elementId(n) AS id")
    assert f"Of that name: {lone['id']}." in reldc("explain", "Lone").stderr
    assert "has none. For duplicates, name two nodes" in reldc("explain", lone["id"]).stderr
    assert "`reldc dedupe` finds" in reldc("resolve").stderr
    Path("reldc.toml").write_text(rules_for("Firm", "Entity"))
    assert reldc("dedupe").exit_code == 0
    by_label = [
        json.loads(reldc("export", "--label", label, "--json").stdout) for label in ("Entity", "Firm")
    ]
    entities, firms = ({row["reldc_element_id"]: row["entity"] for row in rows} for rows in by_label)
    in_both = entities.keys() & firms.keys()
    assert len({entities[node] for node in in_both}) == len(in_both) - 1
    assert all(entities[node] == firms[node] for node in in_both)


@pytest.mark.parametrize(
    "values",
    [
        {"Name": "Kestrel Labs"},
        {"Name": "Kestrel Labs", "name": "KL", "Email": "a@example.org", "email": "b@example.org"},
        {"Name": "Kestrel Labs " * 40},
    ],
)
@pytest.mark.parametrize("file", ["q.csv", "q.NDJSON"])
def test_questions_are_read_back_whatever_the_properties_are_called(reldc, cypher, values, file):
    cypher("UNWIND [1, 2] AS _ CREATE (firm:Firm) SET firm = $values", values=values)
    cypher("UNWIND ['Viento Norte', 'Cork Works', 'Fjord Analytics'] AS name CREATE (:Firm {Name: name})")
    Path("reldc.toml").write_text(rules_for("Firm").replace("name =", "Name ="))
    for words in (["dedupe", "--precision", "0.5"], ["decide", "next", "--sample", "--output", file]):
        assert reldc(*words).exit_code == 0
    asked = Path(file).read_text()
    Path(file).write_text(asked.replace("\n,", "\nsame,").replace('"verdict": ""', '"verdict": "same"'))
    assert asked.startswith("{") == (file != "q.csv")
    assert reldc("decide", "file", file).exit_code == 0
    assert len(cypher("MATCH (verdict:ReldcVerdict) RETURN verdict")) == 1
