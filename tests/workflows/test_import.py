import json
from contextlib import nullcontext

import pytest

from reldc_neo4j.errors import DatabaseError, DataError
from reldc_neo4j.files.graph_files import GraphFiles
from reldc_neo4j.progress import Progress
from reldc_neo4j.workflows.import_files.run import ImportResult, import_files, import_graph

NODES = "id:ID,name,year:int,:LABEL\na,Ann,,Author;Person\np,,1999,Paper\n"
LINKS = ":START_ID,:END_ID,:TYPE,role\na,p,WROTE,\na,p,WROTE,\na,p,WROTE,editor\np,p,CITES,\n"


@pytest.fixture
def files(tmp_path):
    def write(*texts):
        paths = [tmp_path / f"{number}.csv" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, encoding="utf-8")
        return paths

    return write


@pytest.fixture
def load(database, files):
    return lambda *texts, **options: import_files(database, files(*texts), **options)


@pytest.fixture
def contents(cypher):
    def contents():
        nodes = cypher("MATCH (n) RETURN labels(n) AS labels, properties(n) AS properties ORDER BY n.id")
        links = cypher(
            "MATCH (a)-[r]->(b) RETURN a.id AS start, type(r) AS type, b.id AS end, "
            "properties(r) AS properties ORDER BY start, type, end, size(keys(r))"
        )
        return [(set(n["labels"]), n["properties"]) for n in nodes], [tuple(link.values()) for link in links]

    return contents


def test_the_database_holds_the_files_and_nothing_else(load, contents, cypher):
    assert load(LINKS, NODES) == ImportResult(2, 0, 0, 4, 0)
    assert contents() == (
        [({"Author", "Person"}, {"id": "a", "name": "Ann"}), ({"Paper"}, {"id": "p", "year": 1999})],
        [
            ("a", "WROTE", "p", {}),
            ("a", "WROTE", "p", {}),
            ("a", "WROTE", "p", {"role": "editor"}),
            ("p", "CITES", "p", {}),
        ],
    )
    assert cypher("SHOW INDEXES YIELD type WHERE type <> 'LOOKUP'") == []


def test_importing_twice_adds_nothing_even_after_edits(load, contents, cypher):
    load(NODES, LINKS)
    cypher("MATCH (n)-[r]->() SET n:Seen, n.extra = 1, r.extra = 1")
    before = contents()
    assert load(NODES, LINKS) == ImportResult(0, 0, 2, 0, 4)
    assert contents() == before
    assert load(LINKS + "a,p,WROTE,\na,p,WROTE,translator\n") == ImportResult(0, 0, 0, 2, 4)


def test_options_are_not_doubled_once_they_are_weighed(load, cypher):
    texts = "id,label\nc,ReldcChoice\na,Author\n", "source,target,type,weight:float\nc,a,RELDC_OPTION,0.5\n"
    load(*texts)
    cypher("MATCH ()-[r]->() SET r.weight = 0.9")
    assert load(*texts) == ImportResult(0, 0, 2, 0, 1)


def test_every_type_is_stored_as_itself_and_recognised_again(load, cypher):
    columns = {
        "long": ("7", "INTEGER"),
        "double": ("7", "FLOAT"),
        "boolean": ("false", "BOOLEAN"),
        "date[]": ("2024-12-31;2025-01-01", "LIST<DATE NOT NULL>"),
        "datetime": ("2024-12-31T10:00:00.5+01:00", "ZONED DATETIME"),
        "localdatetime": ("2024-12-31T10:00", "LOCAL DATETIME"),
        "time": ("10:00-03:30", "ZONED TIME"),
        "localtime": ("10:00", "LOCAL TIME"),
        "duration": ("P1M2DT3H", "DURATION"),
        "point": ("{latitude: 55.6, longitude: 13}", "POINT"),
    }
    text = "id;" + ";".join(f"{kind}:{kind}" for kind in columns) + "\n1;"
    text += ";".join(f'"{cell}"' for cell, _ in columns.values())
    load(text)
    stored = cypher(
        "MATCH (n:!ReldcTable) RETURN [k IN $kinds | valueType(n[k])] AS types, n.point.latitude AS north",
        kinds=list(columns),
    )
    assert stored == [{"types": [f"{type} NOT NULL" for _, type in columns.values()], "north": 55.6}]
    assert load(text).nodes_unchanged == 1


@pytest.mark.parametrize("name", ["two words", "a`b", "back\\slash", "a\\u0060b", "作者", "{{type}} $x"])
def test_any_name_works(load, contents, name):
    texts = f"{name}:ID,id,:LABEL\n1,x,{name}\n", f":START_ID,:END_ID,:TYPE,{name}:int\n1,1,{name},5\n"
    load(*texts)
    assert load(texts[1], key=name).relationships_unchanged == 1
    assert load(*texts) == ImportResult(0, 0, 1, 0, 1)
    [(labels, properties)], [link] = contents()
    assert (labels, properties, link[1], list(link[3].values())) == (
        {name},
        {name: "1", "id": "x"},
        name,
        [5],
    )


def test_a_changed_value_needs_update(load, contents):
    load(NODES)
    changed = "id,name,year:int,label\nq,,,Paper\np,Notes,2000,Paper\n"
    with pytest.raises(DataError, match=r"0\.csv, line 3: .*year is 1999, not 2000.*--update"):
        load(changed)
    assert load(changed, update=True) == ImportResult(1, 1, 0, 0, 0)
    assert ({"Paper"}, {"id": "p", "name": "Notes", "year": 2000}) in contents()[0]


def test_relationships_reach_nodes_in_the_database(load, cypher):
    cypher("CREATE (:Person {id: 1}), (:Movie {id: '1'}), (:Movie {id: '2'})")
    with pytest.raises(DataError, match="line 2: 2 nodes in the database have the id '1'"):
        load("source,target\n1,2\n")
    with pytest.raises(DataError, match=r"line 2: no node .* has the id '2' in the id space 'Person'"):
        load(":START_ID(Person),:END_ID(Movie)\n2,1\n")
    load(":START_ID(Person),:END_ID(Movie),:TYPE\n1,1,IN\n")
    assert cypher("MATCH (a:Person)-[:IN]->(b:Movie) RETURN a.id, b.id") == [{"a.id": 1, "b.id": "1"}]


def test_equal_ids_under_other_labels_are_other_nodes(load):
    texts = "id:ID(A),:LABEL\n1,Person;Actor\n", "id:ID(B),:LABEL\n1,Person\n", "id:ID(C),:LABEL\n1,Movie\n"
    load(texts[0])
    assert load(*texts) == ImportResult(2, 0, 1, 0, 0)
    assert load(*texts) == ImportResult(0, 0, 3, 0, 0)
    with pytest.raises(DataError, match="same labels and the same id"):
        load(texts[2], texts[2].replace("(C)", "(D)"))


def test_a_fault_in_the_last_row_writes_nothing(load, contents):
    with pytest.raises(DataError, match=r"1\.csv, line 6: no node .* 'nobody'"):
        load(NODES, LINKS + "a,nobody,WROTE,\n")
    assert contents() == ([], [])


@pytest.mark.parametrize(
    ("constraint", "last_file"),
    [
        ("(x:Venue)", "id,name,label\nv,Same,Venue\nw,Same,Venue\n"),
        ("()-[x:KNOWS]-()", "source,target,type,name\na,p,KNOWS,Same\np,a,KNOWS,Same\n"),
        ("(x:Person)", "id,name,label\nb,Ann,Person\n"),
    ],
    ids=["new node", "new relationship", "updated node"],
)
def test_a_constraint_that_fails_midway_leaves_the_graph_as_it_was(
    load, cypher, contents, constraint, last_file
):
    load(NODES, "id,label\nb,Person\n", "source,target,type\na,p,READ\n")
    cypher(f"CREATE CONSTRAINT FOR {constraint} REQUIRE x.name IS UNIQUE")
    before = contents()
    with pytest.raises(DatabaseError, match=r"name.*Nothing was imported\.$"):
        load("id,label\nq,Paper\n", LINKS + "a,q,WROTE,\n", last_file)
    assert contents() == before


class InterruptAfterBatches(Progress):
    def __init__(self, batches):
        self.left = batches

    def step(self, title, total=None):
        return nullcontext(self.advance)

    def advance(self, amount):
        self.left -= 1
        if not self.left:
            raise KeyboardInterrupt


def test_an_interrupted_import_is_finished_by_the_next(database, cypher, monkeypatch):
    monkeypatch.setattr("reldc_neo4j.store.graph.importing.BATCH_SIZE", 30)
    count = 40
    graph = GraphFiles()
    for number in range(count):
        graph.add_relationship(graph.add_node("Item", {"id": number}), number // 2, "HALF")
    for batches in (1, 2):
        with pytest.raises(KeyboardInterrupt):
            import_graph(database, graph, progress=InterruptAfterBatches(batches))
    assert import_graph(database.driver, graph) == ImportResult(0, 0, count, 10, 30)
    assert cypher(
        "MATCH (a) OPTIONAL MATCH (a)-->(b) RETURN count(*) AS rows, sum(toInteger(b.id = a.id / 2)) AS right"
    ) == [{"rows": count, "right": count}]


def test_a_graph_built_in_code_may_have_nodes_without_ids(database, cypher):
    graph = GraphFiles()
    graph.add_relationship(graph.add_node([]), graph.add_node("ReldcChoice"), "RELDC_CHOICE")
    assert import_graph(database, graph) == ImportResult(2, 0, 0, 1, 0)
    graph.add_relationship(0, 2, "BROKEN")
    with pytest.raises(DataError, match="a node that the graph does not have"):
        import_graph(database, graph)
    assert cypher("MATCH (n) RETURN count(n) AS nodes") == [{"nodes": 2}]


def test_the_command(reldc, files, tmp_path):
    files(NODES, LINKS)
    assert reldc("import", ".").stdout == "Created 2 nodes and 4 relationships.\n"
    (tmp_path / "legacy.csv").write_bytes("id;name;label\ne;Estève;Author\n".encode("cp1252"))
    refused = reldc("import", ".", "--encoding", "utf-8")
    assert (refused.exit_code, refused.stdout) == (1, "")
    assert "legacy.csv, line 2" in refused.stderr
    result = json.loads(reldc("import", ".", "--encoding", "cp1252", "--json").stdout)
    assert "cp1252" in str(result.pop("plan"))
    assert result == {
        "nodes_created": 1,
        "nodes_updated": 0,
        "nodes_unchanged": 2,
        "relationships_created": 0,
        "relationships_unchanged": 4,
    }


def test_a_store_of_a_newer_format_is_refused(load, cypher):
    cypher("CREATE (:ReldcMeta {format: 99})")
    with pytest.raises(DataError, match="format 99"):
        load(NODES)
