from datetime import UTC, date, datetime

import pytest

from reldc_neo4j.errors import DataError
from reldc_neo4j.files.graph_files import GraphFiles, Node, OutsideNode, Relationship, read_graph


@pytest.fixture
def read(tmp_path):
    def read(*texts, **options):
        for name, text in zip("abc", texts, strict=False):
            (tmp_path / f"{name}.csv").write_bytes(text.encode())
        return read_graph(tmp_path, **options)

    return read


def test_files_give_the_graph_that_code_builds(read):
    expected = GraphFiles()
    ann = expected.add_node(["Person", "Author"], {"id": "1", "name": "Ann"})
    paper = expected.add_node("Paper", {"id": "2", "year": 1999, "authors": ["A. Lee", "", "B. Ray"]})
    expected.add_relationship(ann, paper, "WROTE", {"share": 0.5})
    expected.add_relationship(ann, paper, "WROTE")
    assert expected == read(
        ":START_ID,:END_ID,:TYPE,share:float\n1,2,WROTE,0.5\n1,2,WROTE,\n",
        "id:ID,name,year:int,authors:string[],note:IGNORE,:LABEL\n"
        "1,Ann,,,x,Person;Author\n2,,1999,A. Lee;; B. Ray;,y,Paper\n",
    )


def test_id_spaces_keep_equal_ids_apart(read):
    graph = read(
        "personId:ID(Person),:LABEL\n1,Person\n",
        '":ID(Movie){label:Film, id-type:long}"\n1\n',
        ":START_ID(Movie),:END_ID(Person),:TYPE\n1,1,BY\n",
    )
    assert graph.nodes == [Node(("Person",), {"personId": "1"}, "personId"), Node(("Film",), {"id": 1})]
    assert graph.relationships == [Relationship(1, 0, "BY")]


@pytest.mark.parametrize(
    "headers", [("id,label", "source,target,type"), ("ID,Labels", "Source,Target,Label")]
)
def test_plain_headers_equal_typed_ones(read, headers):
    nodes, links = "\n1,A\n2,B\n", "\n1,2,T\n"
    typed = read("id:ID,:LABEL" + nodes, ":START_ID,:END_ID,:TYPE" + links)
    assert read(headers[0] + nodes, headers[1] + links) == typed


def test_plain_words_are_properties_beside_typed_headers(read):
    [node] = read("id:ID,label,type,source,target,URL,:LABEL\n1,a,b,c,d,e,A\n").nodes
    assert node.properties == {"id": "1", "label": "a", "type": "b", "source": "c", "target": "d", "URL": "e"}


def test_the_file_name_serves_where_there_is_no_label_or_type(read):
    graph = read("id,source\n1,x\n", "source,target\n1,1\n")
    assert (graph.nodes[0].labels, graph.relationships[0].type) == (("a",), "b")


@pytest.mark.parametrize(
    ("kind", "text", "value"),
    [
        ("int", "7.0", 7),
        ("long[]", "1;-2", [1, -2]),
        ("float", "0,125", 0.125),
        ("double", "1e-3", 0.001),
        ("boolean", "TRUE", True),
        ("date", "2024-12-31", date(2024, 12, 31)),
        ("datetime", "2024-12-31 10:00", datetime(2024, 12, 31, 10, tzinfo=UTC)),
        ("string", "007", "007"),
    ],
)
def test_typed_columns(read, kind, text, value):
    parsed = read(f'id:ID,x:{kind}\n1,"{text}"\n').nodes[0].properties["x"]
    assert parsed == value and type(parsed) is type(value)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("12,1970\n13,1\n", 1, "looks like a row of values"),
        ("id:ID,year:itn\n", 1, "unknown type 'itn'"),
        ("id:ID,name,name\n", 1, "two columns give the property 'name'"),
        ("id:ID,,name\n", 1, "column 2 has no name"),
        ("id:ID,:TYPE\n", 1, "not :TYPE"),
        (":START_ID,:TYPE\n", 1, "one :END_ID"),
        ("id:ID,x:int{timezone:+02:00}\n", 1, "'timezone' is not supported"),
        ("id:ID,x:datetime{timezone:Mars/Olympus}\n", 1, "not a time zone"),
        ("id:ID,x:datetime{timezone:../../etc/passwd}\n", 1, "not a time zone"),
        ("id:ID,x:point{crs:flat}\n", 1, "the crs must be"),
        ("a:ID(A),b:ID(B)\n", 1, "one id space"),
        ("id:ID,n:int\n1,2\n2,1.000\n", 3, "'1.000' in column 'n' is not a whole number"),
        ("id:ID,n:int\n1,9223372036854775808\n", 2, "64 bits"),
        ('id:ID,n:float\n1,"1,234"\n', 2, "without thousands separators"),
        ("id:ID,n:float\n1,NaN\n", 2, "not a number"),
        ("id:ID,n:date\n1,01/02/2024\n", 2, "ISO 8601"),
        ("id:ID,n:datetime{timezone:America/New_York}\n1,9999-12-31T23:59:59\n", 2, "years 1 to 9999"),
        ("id:ID,n:datetime\n1,9999-12-31T23:59:59Z[Europe/Berlin]\n", 2, "years 1 to 9999"),
        ("id:ID,n:point\n1,north\n", 2, "a point such as"),
        ("id:ID,name\n,Ann\n", 2, "the id is empty"),
        ("id:ID,name\n1,Ann\n1,Bob\n", 3, "also used in .*a.csv, line 2"),
        ("id:ID,n:int,:LABEL\n1,2,A\nTotal,2,\n", 3, "looks like a total"),
        (":START_ID,:END_ID,:TYPE\n1,2,\n", 2, "type is empty"),
        (":START_ID,:END_ID,:TYPE\n,2,T\n", 2, "':START_ID' is empty"),
        (":START_ID,:END_ID,:TYPE\n1,2,T\n", 2, "no node has the id '1'"),
    ],
)
def test_a_fault_names_file_line_and_cause(read, text, line, cause):
    with pytest.raises(DataError, match=rf"a\.csv, line {line}: .*{cause}"):
        read(text)


@pytest.mark.parametrize(
    ("kind", "texts", "values"),
    [
        ("int", ["1 200", "n/a", "7", "NULL"], [1200, None, 7, None]),
        ("int", ["1,200", "1,200,300"], [1200, 1200300]),
        ("int[]", ["1 200;3", "-"], [[1200, 3], None]),
        ("float", ["1.234", "n/a"], [1.234, None]),
        ("float", ["1.234", "1.234,5"], [1234.0, 1234.5]),
        ("float", ["1,234", "0,5"], [1.234, 0.5]),
        ("date", ["01.02.1970", "14.03.1970"], [date(1970, 2, 1), date(1970, 3, 14)]),
        ("date", ["01/02/1970", "3/14/1970"], [date(1970, 1, 2), date(1970, 3, 14)]),
        (
            "date",
            ["14 Mar 1970", "1970/03/14", "March 14th, 1970", "1970-03-14 00:00"],
            [date(1970, 3, 14)] * 4,
        ),
        ("localdatetime", ["14.03.1970 9:05 pm"], [datetime(1970, 3, 14, 21, 5)]),
        ("boolean", ["yes", "N/A"], [True, None]),
        ("string", ["NULL", "1 200"], ["NULL", "1 200"]),
    ],
)
def test_a_typed_column_is_read_as_a_whole(read, kind, texts, values):
    rows = "".join(f'{number},"{text}"\n' for number, text in enumerate(texts))
    found = [node.properties.get("x") for node in read(f"id:ID,x:{kind}\n{rows}").nodes]
    assert found == values and list(map(type, found)) == list(map(type, values))


def test_the_order_of_dates_can_be_given(read):
    text = "id:ID,x:date\n1,01/02/2024\n"
    assert read(text, dates="day-first").nodes[0].properties["x"] == date(2024, 2, 1)
    assert read(text, dates="month-first").nodes[0].properties["x"] == date(2024, 1, 2)
    with pytest.raises(DataError, match=r"line 2: .*--dates"):
        read(text + "2,14/03/2024\n3,03/14/2024\n")


def test_zones_and_coordinate_systems_in_the_header(read):
    [node] = read(
        "id:ID,a:datetime{timezone:Europe/Stockholm},b:datetime{timezone:Asia/Tokyo},c:time{timezone:+02:00},"
        "d:point{crs:WGS-84}\n"
        '1,2018-05-10T10:30,2018-05-10T10:30Z[Europe/Berlin],10:30,"{x: 13.0, y: 55.6}"\n'
    ).nodes
    a, b, c, d = (node.properties[name] for name in "abcd")
    assert (a.isoformat(), a.tzinfo.zone) == ("2018-05-10T10:30:00+02:00", "Europe/Stockholm")
    assert (b.isoformat(), b.tzinfo.zone) == ("2018-05-10T12:30:00+02:00", "Europe/Berlin")
    assert (c.iso_format()[-6:], d.srid, d.latitude) == ("+02:00", 4326, 55.6)


def test_a_composite_id_is_named_by_its_parts_or_by_their_concatenation(read):
    nodes = "shop:ID,:ID,name\n1,23,Ann\n12,3,Bob\naa,11,Cy\n"
    graph = read(nodes, ":START_ID,:START_ID,:END_ID\n12,3,aa11\n")
    assert graph.nodes[0].properties == {"shop": "1", "id": "1|23", "name": "Ann"}
    assert graph.relationships == [Relationship(1, 2, "b")]
    with pytest.raises(DataError, match="'123' fits several nodes"):
        read(nodes, ":START_ID,:END_ID\n123,aa11\n")


def test_a_header_file_serves_its_data_files(tmp_path):
    files = {"Person_header.csv": "id:ID;born:int", "Person-part1.csv": "1;1970", "Person2.csv": "2;1971"}
    files |= {"KNOWS-header.csv": ":START_ID,:END_ID", "KNOWS.csv": "1,2", "other.txt": "3;x"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    graph = read_graph(tmp_path)
    assert graph.nodes == [
        Node(("Person",), {"id": "1", "born": 1970}),
        Node(("Person",), {"id": "2", "born": 1971}),
    ]
    assert graph.relationships == [Relationship(0, 1, "KNOWS")]
    assert read_graph("Person_header.csv,Person-part1.csv,Person2.csv").nodes == graph.nodes
    with pytest.raises(DataError, match=r"other\.txt, line 1: 'x' in column 'born'"):
        read_graph("Person_header.csv,other.txt")


def test_broken_rows_are_skipped_on_request(read):
    nodes = 'id:ID,n:int\n1,1\n2,two\n3,"3"x\n4,4\n5,5,5\n6,6\n'
    graph = read(nodes, ":START_ID,:END_ID\n1,4\n1,2\n", skip_broken=True)
    assert [node.properties["id"] for node in graph.nodes] == ["1", "4", "6"]
    assert [row.place[-13:] for row in graph.skipped] == [
        *(f"a.csv, line {n}" for n in (3, 4, 6)),
        "b.csv, line 3",
    ]
    with pytest.raises(DataError, match=r"5 of the 6 rows .* too many to skip"):
        read("id:ID,n:int\n1,1\n" + "2,x\n" * 5, skip_broken=True)


def test_outside_nodes_on_request(read):
    graph = read("id\n1\n", "source,target\n1,9\n9,1\n", allow_outside=True)
    assert graph.outside == {1: OutsideNode("9", "")}
    assert [(link.start, link.end) for link in graph.relationships] == [(0, 1), (1, 0)]


@pytest.mark.parametrize("inner", ["graph", "."])
def test_a_folder_never_gives_its_truth(tmp_path, inner):
    (tmp_path / inner).mkdir(exist_ok=True)
    (tmp_path / inner / "A.CSV").write_text("id\n1\n")
    (tmp_path / inner / "._A.csv").write_bytes(b"\0\5\26\7")
    (tmp_path / "truth.csv").write_text("id,entity\n2,x\n")
    assert read_graph(tmp_path).nodes == [Node(("A",), {"id": "1"})]


def test_a_file_named_twice_is_read_once(read, tmp_path):
    assert read("id\n1\n", "source,target\n1,1\n") == read_graph([tmp_path, str(tmp_path / "b.csv")])


def test_an_empty_folder_and_a_missing_file_are_refused(tmp_path):
    with pytest.raises(DataError, match=r"holds no \.csv"):
        read_graph(tmp_path)
    with pytest.raises(DataError, match=r"Cannot read .*absent\.csv"):
        read_graph(tmp_path / "absent.csv")


def test_a_real_set(data_folder):
    graph = read_graph(data_folder / "cora")
    assert (len(graph.nodes), len(graph.relationships)) == (5977, 4682)
