import pytest

from reldc_neo4j.errors import DataError
from reldc_neo4j.files.tables import read_table
from reldc_neo4j.progress import Progress

LAYOUTS = [("context", "position", "target"), ("choice", "target"), ("node", "entity")]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "truth.csv"


def test_rows_have_their_layout_lines_and_extra_columns(path):
    path.write_text("Checked in May\nTARGET;Choice;Note\n a1 ;c1;sure\n\n;c2;\n")
    table = read_table(path, LAYOUTS)
    assert (table.layout, table.columns) == (("choice", "target"), ("target", "choice", "note"))
    assert table.rows == [
        {"choice": "c1", "target": "a1", "note": "sure"},
        {"choice": "c2", "target": "", "note": ""},
    ]
    assert [row.line for row in table.rows] == [3, 5]
    assert str(table.fault(table.rows[1], "no such choice.")) == f"{path}, line 5: no such choice."


def test_the_first_layout_that_fits_wins(path):
    path.write_text("choice,context,position,target\n")
    assert read_table(path, LAYOUTS).layout == LAYOUTS[0]


def test_a_legacy_file_is_read_as_western_with_a_note(path):
    notes, progress = [], Progress()
    progress.note = notes.append
    path.write_bytes("node,entity\nEstève,1\n".encode("cp1252"))
    assert read_table(path, LAYOUTS, progress=progress).rows[0]["node"] == "Estève"
    assert notes == [f"{path} is not UTF-8; read as cp1252."]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\nnode,cluster\n1,2\n", r"line 2: 'node,cluster' .* \(choice, target\) or \(node, entity\)"),
        ("node,entity,Node\n", "line 1: two columns are named 'node'"),
        ('{"node": 1, "entity": 2}\n{"choice": 1, "target": 2}\n', r"line 2: expected .* \(node, entity\)"),
        ('{"node": 1, "entity": 2}\n{"node": \n', "line 2: the line is not a JSON object"),
    ],
)
def test_a_wrong_table_is_refused(path, text, message):
    path.write_text(text)
    with pytest.raises(DataError, match=message):
        read_table(path, LAYOUTS)
