"""The same table as spreadsheets and editors save it."""

import csv
import io

import pytest

from reldc_neo4j.errors import DataError
from reldc_neo4j.files.graph_files import Node, read_graph
from reldc_neo4j.files.sheets import MAX_CELL_LENGTH
from reldc_neo4j.files.tables import read_table

HEADER = ["id:ID", "name", "tags:string[]", ":LABEL"]
ROWS = [["1", 'Estève, "Isa"', "a;b", "Person"], ["2", "two\nlines", "", "Person"]]


def saved(separator=",", header=HEADER, **options):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, lineterminator="\n", **options).writerows([header, *ROWS])
    return stream.getvalue()


CLEAN = saved()
FORMS = {
    "clean": CLEAN.encode(),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "semicolons": saved(";").encode(),
    "excel unicode text": saved("\t").replace("\n", "\r\n").encode("utf-16"),
    "separator hint": ("sep=;\n" + saved(";")).encode(),
    "all quoted": saved(quoting=csv.QUOTE_ALL).encode(),
    "carriage returns": CLEAN.replace("\n", "\r").encode(),
    "no last line break": CLEAN.rstrip().encode(),
    "title rows": ('People; "2024, all\nExported: today,,,\n\n' + CLEAN).encode(),
    "blank rows": CLEAN.replace("Person\n", "Person\n\n,,,\n  \n").encode(),
    "empty last columns": CLEAN.replace("Person\n", "Person,,\n").replace("LABEL", "LABEL,,").encode(),
    "repeated header": CLEAN.replace("\n2,", "\n\ufeff" + ",".join(HEADER) + "\n2,").encode(),
    "spaces": CLEAN.replace("1,", " 1 , ").replace(",name,", ", name ,").encode(),
    **{
        case.__name__: saved(header=list(map(case, HEADER))).encode()
        for case in (str.upper, str.lower, str.title)
    },
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "people.csv"


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_the_clean_file(path, form):
    path.write_bytes(FORMS[form])
    assert read_graph(path).nodes == [
        Node(("Person",), {"id": "1", "name": 'Estève, "Isa"', "tags": ["a", "b"]}),
        Node(("Person",), {"id": "2", "name": "two\nlines"}),
    ]
    assert read_table(path, [HEADER]).rows == [dict(zip(HEADER, row, strict=True)) for row in ROWS]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Estève Müller"),
        ("cp1251", "Иван Петрович Сидоров из города Москва"),
        ("cp932", "山田さんは東京の会社で働いています"),
    ],
)
def test_a_code_page_is_detected_and_named_in_the_plan(path, encoding, name):
    path.write_bytes(f"id,name\n1,Ann\n2,{name}\n".encode(encoding))
    graph = read_graph(path)
    assert graph.nodes[1].properties["name"] == name
    assert "--encoding" in graph.plan[0].remarks[0]


def test_a_named_code_page_overrules_the_detected_one(path):
    path.write_bytes("id,name\n1,Kočí\n".encode("cp1250"))
    graph = read_graph(path, encoding="cp1250")
    assert graph.nodes[0].properties["name"] == "Kočí"
    assert "cp1250" in graph.plan[0].remarks[0]


def test_a_named_code_page_overrules_what_would_pass_for_utf_8(path):
    path.write_bytes("id,name\n1,Рё\n".encode("cp1251"))
    assert read_graph(path).nodes[0].properties["name"] == "и"
    assert read_graph(path, encoding="cp1251").nodes[0].properties["name"] == "Рё"


@pytest.mark.parametrize("name", ["Ã©â€™Ã¼", "€€€ ±±± ½", "Иван 山田 محمد é", "\x1b[0m é"])
def test_valid_utf_8_is_read_so_however_odd_it_looks(path, name):
    path.write_bytes(f"id,name\n1,{name}\n".encode())
    assert read_graph(path).nodes[0].properties["name"] == name


def test_an_unknown_encoding_is_refused(path):
    path.write_bytes(CLEAN.encode("cp1252"))
    with pytest.raises(DataError, match="Unknown encoding 'western'"):
        read_graph(path, encoding="western")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"PK\x03\x04rest", "is a workbook"),
        (b"id,name\n1,An\0n\n", "line 2: a NUL character"),
        ("id,name\n1,Ann".encode("utf-16")[:-1], "(is not text|line 1: a NUL)"),
        (b'Title\n\nid,name\n1,"a\nb"\n2\n', "line 6: the header has 2 columns and this row 1"),
        (b"id,name\n1,Lee, Ann\n", "line 2: .* Put quotes around"),
        (b'id,name\n1,"Ann\n2,Bob\n', "line 2: a quoted cell does not end"),
        (b"id,name\n1," + b"x" * (MAX_CELL_LENGTH + 1), "line 2: .*limit of 10,000,000 characters"),
        (b"id,name\n1," + b"x" * 2 * MAX_CELL_LENGTH, "line 2: .*limit of 10,000,000 characters"),
        (b"x" * 2 * MAX_CELL_LENGTH, "line 1: .*limit of 10,000,000 characters"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_file_is_refused(path, content, message):
    path.write_bytes(content)
    for read in (read_graph, lambda path: read_table(path, [("id", "name")])):
        with pytest.raises(DataError, match=rf"people\.csv,? {message}"):
            read(path)


def test_a_cell_at_the_limit_is_read(path):
    path.write_text("id,name\n1," + "x" * MAX_CELL_LENGTH)
    assert len(read_graph(path).nodes[0].properties["name"]) == MAX_CELL_LENGTH
