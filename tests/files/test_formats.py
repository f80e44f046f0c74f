"""Workbooks, Parquet and whole-graph formats as programs and people write them."""

import datetime
import zipfile
from collections import Counter

import pyarrow as pa
import pytest
from openpyxl import Workbook
from openpyxl.styles import Font
from pyarrow import parquet

from reldc_neo4j.errors import DataError
from reldc_neo4j.files.export import write_rows
from reldc_neo4j.files.graph_files import read_graph
from reldc_neo4j.files.sources.sheet_markup import shown_number
from reldc_neo4j.files.workbook_export import write_workbook

PEOPLE = [["Name", "Town", "Born"], ["Ann", "Graz", 1970], ["Bo", "Basel", 1980], ["Cy", "Lyon", 1990]]


def values(path):
    return [
        {name: own for name, own in node.properties.items() if name != "id"}
        for node in read_graph(path).nodes
    ]


@pytest.fixture
def saved(tmp_path):
    def save(rows, merged=(), change=lambda sheet: None):
        book = Workbook()
        for row in rows:
            book.active.append(row)
        for cells in merged:
            book.active.merge_cells(cells)
        change(book.active)
        book.save(tmp_path / "people.xlsx")
        return tmp_path / "people.xlsx"

    return save


@pytest.mark.parametrize(
    ("name", "nodes"),
    [
        ("two-header-rows.xlsx", 45),
        ("merged-down.xlsx", 45),
        ("footer-note.xlsx", 2),
        ("far-format.xlsx", 5000),
        ("customers.parquet", 4),
        ("nanoseconds.parquet", 2),
        ("lightrag.graphml", 469),
    ],
)
def test_the_shared_files_have_their_nodes(data_folder, name, nodes):
    assert len(read_graph(data_folder.parent / "files" / name).nodes) == nodes


def test_the_output_of_graphrag_is_one_graph(data_folder):
    graph = read_graph(data_folder.parent / "files" / "graphrag-output")
    labels = Counter(node.labels[0] for node in graph.nodes)
    assert (labels["__Entity__"], labels["__Chunk__"], labels["__Document__"]) == (285, 42, 1)
    assert Counter(link.type for link in graph.relationships)["RELATED"] == 486


@pytest.mark.parametrize("merged", [["A1:A2", "B1:C1"], ["B1:C1"], []])
def test_two_header_rows_name_the_columns_together(saved, merged):
    rows = [["Name", "Birth", None], [None, "Town", "Year"], *PEOPLE[1:]]
    assert values(saved(rows, merged))[0] == {"Name": "Ann", "Birth Town": "Graz", "Birth Year": 1970}


def test_two_header_rows_of_a_csv_file(tmp_path):
    (tmp_path / "a.csv").write_text("Name,Birth,\n,Town,Year\nAnn,Graz,1970\nBo,Basel,1980\n")
    assert values(tmp_path / "a.csv")[0] == {"Name": "Ann", "Birth Town": "Graz", "Birth Year": 1970}


def test_a_merged_title_is_no_header_and_merged_cells_hold_for_each_row(saved):
    rows = [["Members"], *PEOPLE, ["Source: the register"]]
    assert [own["Town"] for own in values(saved(rows, ["A1:C1", "B3:B4", "A6:C6"]))] == [
        "Graz",
        "Graz",
        "Lyon",
    ]


def test_a_note_is_left_out_with_a_word_and_an_empty_row_alone_ends_nothing(saved):
    graph = read_graph(saved([*PEOPLE[:2], [], *PEOPLE[2:], ["Di", "Oslo"], [], ["Printed in May"]]))
    assert [node.properties["Name"] for node in graph.nodes] == ["Ann", "Bo", "Cy", "Di"]
    assert "'Printed in May'" in graph.plan[0].remarks[0]


def test_a_second_table_is_refused(saved):
    def bold(sheet):
        sheet["A1"].font = sheet["A5"].font = Font(bold=True)

    with pytest.raises(DataError, match="row 6: a second table"):
        read_graph(saved([*PEOPLE, [], ["Item", "Shop", "Maker"], ["Pen", "Corner", "Inkwell"]]))
    with pytest.raises(DataError, match="row 5: a second table"):
        read_graph(
            saved([*(row[:2] for row in PEOPLE[:3]), [], ["Item", "Shop"], ["Pen", "Corner"]], change=bold)
        )


@pytest.mark.parametrize(
    ("code", "shown"),
    [
        ("000000", "004711"),
        (r"000\-00\-00", "000-47-11"),
        ('"K"00000', "K04711"),
        ("[<=99999]00000;00000-0000", "04711"),
        ("00", "4711"),
        ("0.00", None),
        ("#,##0", None),
        ("dd/mm/yyyy", None),
    ],
)
def test_a_number_is_read_as_its_format_pads_it(code, shown):
    assert shown_number(4711, code) == shown


def test_formats_errors_and_far_cells_of_a_workbook(saved):
    def change(sheet):
        sheet["C2"].number_format = "00000"
        sheet["B3"] = "#DIV/0!"
        sheet["XFD900000"].font = Font(bold=True)

    first, second, _ = values(saved(PEOPLE, change=change))
    assert (first["Born"], "Town" in second) == ("01970", False)
    with pytest.raises(DataError, match="limit of 50,000,000 cells"):
        read_graph(saved(PEOPLE, change=lambda sheet: sheet.cell(900_000, 16_000, "stray")))


def test_a_strict_workbook_reads_as_a_usual_one(saved, tmp_path):
    usual = saved(PEOPLE)
    strict = {
        b"schemas.openxmlformats.org/spreadsheetml/2006/main": b"purl.oclc.org/ooxml/spreadsheetml/main",
        b"schemas.openxmlformats.org/officeDocument/2006/": b"purl.oclc.org/ooxml/officeDocument/",
    }
    with zipfile.ZipFile(usual) as source, zipfile.ZipFile(tmp_path / "strict.xlsx", "w") as target:
        for name in source.namelist():
            content = source.read(name)
            for old, new in strict.items():
                content = content.replace(old, new)
            target.writestr(name, content)
    assert values(tmp_path / "strict.xlsx") == values(usual)


@pytest.mark.parametrize("suffix", ["csv", "jsonl", "xlsx"])
def test_an_export_imports_with_the_same_values(tmp_path, suffix):
    texts = ["+43 316 5550", "=1+1", "'=x", "@home", "a;-b", "x_x000D_y", "<r>z</r>", "two\nlines"]
    rows = [
        {"text": text, "rank": rank, "day": datetime.date(2020, 1, 13)} for rank, text in enumerate(texts)
    ]
    path = tmp_path / f"out.{suffix}"
    write_workbook(path, list(rows[0]), rows) if suffix == "xlsx" else write_rows(
        path, list(rows[0]), rows, suffix
    )
    assert values(path) == rows


def test_parquet_values_that_python_cannot_hold(tmp_path):
    columns = {
        "far": pa.array([3_000_000, 0], pa.date32()),
        "stamps": pa.array([[1_000_000_123], []], pa.list_(pa.timestamp("ns"))),
        "tags": pa.array([[("k", 1), ("k", 2)], []], pa.map_(pa.string(), pa.int64())),
    }
    parquet.write_table(pa.table(columns), tmp_path / "odd.parquet")
    assert values(tmp_path / "odd.parquet")[0] == {
        "far": "10183-09-21",
        "stamps": [datetime.datetime(1970, 1, 1, 0, 0, 1)],
        "tags": '[["k", 1], ["k", 2]]',
    }


def test_a_partitioned_folder_is_one_table(tmp_path):
    parquet.write_to_dataset(
        pa.table({"name": ["Ann", "Bo"], "land": ["AT", "CH"]}), tmp_path / "people", ["land"]
    )
    assert values(tmp_path) == [{"name": "Ann", "land": "AT"}, {"name": "Bo", "land": "CH"}]


def test_graphml_with_labels_types_and_defaults(tmp_path):
    (tmp_path / "g.graphml").write_text(
        """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
        <key id="b" for="node" attr.name="born" attr.type="int"><default>1900</default></key>
        <key id="t" for="node" attr.name="dc:title"/>
        <key id="w" for="edge" attr.name="Weight" attr.type="double"/>
        <graph><node id="a" labels=":Person:Author"><data key="b">1970</data></node>
        <node id="p"><data key="t">007</data></node>
        <edge source="a" target="p" label="WROTE"><data key="w">0.5</data></edge></graph></graphml>"""
    )
    graph = read_graph(tmp_path)
    assert [(node.labels, node.properties) for node in graph.nodes] == [
        (("Person", "Author"), {"id": "a", "born": 1970}),
        (("g",), {"id": "p", "born": 1900, "dc:title": "007"}),
    ]
    assert [(link.type, link.properties) for link in graph.relationships] == [("WROTE", {"Weight": 0.5})]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.xml", "<people><person/></people>", "not GraphML"),
        ("a.graphml", "<graphml><graph>", "not well-formed"),
        ("a.csv", "<!DOCTYPE html>\n<html>\n</html>", "XML or HTML"),
        ("a.sql", "INSERT INTO a VALUES (1, 2);\nINSERT INTO a VALUES (3, 4);", "format .sql"),
        ("a.csv", "Ann,ann@post.example\nBo,bo@post.example\n", "row of values"),
        ("a.csv", "Ann,14 May 1970\nBo,1 June 1980\n", "row of values"),
    ],
)
def test_what_is_no_table_is_refused(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(DataError, match=message):
        read_graph(tmp_path / name)


def test_numbers_that_a_float_would_confuse(tmp_path):
    (tmp_path / "a.csv").write_text("name,release,2023\nA,1.10,5\nB,1.1,6\n")
    (tmp_path / "b.jsonl").write_text('{"n": 9007199254740993}\n{"n": 0.5}\n')
    assert [own["release"] for own in values(tmp_path / "a.csv")] == ["1.10", "1.1"]
    assert values(tmp_path / "b.jsonl")[0]["n"] == 9007199254740993


def test_headers_with_typed_ends_and_with_labels_alone(tmp_path):
    (tmp_path / "n.csv").write_text("id:ID:int,label:string\n1,x\n2,y\n")
    (tmp_path / "KNOWS.csv").write_text(":START_ID:int,:END_ID:int\n1,2\n")
    (tmp_path / "m.csv").write_text("name,:LABEL\nAnn,Person;Author\n")
    graph = read_graph(tmp_path)
    assert graph.nodes[0].properties == {"id": 1, "label": "x"}
    assert [node.labels for node in graph.nodes] == [("n",), ("n",), ("Person", "Author")]
    assert [link.type for link in graph.relationships] == ["KNOWS"]
