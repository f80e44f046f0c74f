import csv
import io
import json
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reldc_neo4j.errors import ConfigError, DataError
from reldc_neo4j.files.export import write_rows
from reldc_neo4j.files.tables import read_table


def written(columns, rows, format):
    stream = io.StringIO()
    assert write_rows(stream, columns, iter(rows), format) == len(rows)
    return stream.getvalue()


def test_values_keep_their_kind():
    row = [-1, np.float64(-0.5), np.int64(-3), None, True, ["a", "b"], date(2024, 1, 2), float("nan"), "Иван"]
    assert written("abcdefghi", [row], "csv").splitlines()[1] == '-1,-0.5,-3,,true,"a;b",2024-01-02,,Иван'
    values = list(json.loads(written("abcdefghi", [row], "jsonl")).values())
    assert values == [-1, -0.5, -3, None, True, ["a", "b"], "2024-01-02", None, "Иван"]


def test_a_row_may_be_a_mapping():
    assert written(["a", "b"], [{"b": 1, "c": 2}], "csv") == "a,b\n,1\n"


@pytest.mark.parametrize("separator", ",;")
@pytest.mark.parametrize(
    "text", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "\r=1", " =1", "a;=1", "＝1", ["=1"]]
)
def test_no_cell_is_a_formula(text, separator):
    content = written(["=key", "value"], [("x", text)], "csv")
    cells = [
        cell for row in csv.reader(io.StringIO(content, newline=""), delimiter=separator) for cell in row
    ]
    assert not any(cell.strip().startswith(tuple("=+-@＝")) for cell in cells)


@pytest.mark.parametrize("format", ["csv", "jsonl"])
@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(texts=st.lists(st.text("=+-@'\";,\t\r\n aé\\").map(str.strip), min_size=1, max_size=4))
def test_an_export_reads_back(tmp_path_factory, format, texts):
    path = tmp_path_factory.getbasetemp() / f"round-trip.{format}"
    write_rows(path, ["number", "text"], [(-1.5, text) for text in texts], format)
    assert read_table(path, [("text",)]).rows == [{"number": "-1.5", "text": text} for text in texts]


def test_a_failed_export_leaves_the_old_file(tmp_path):
    def rows():
        yield [1]
        raise DataError("The source failed.")

    path = tmp_path / "out.csv"
    path.write_text("old")
    with pytest.raises(DataError, match="The source failed"):
        write_rows(path, ["a"], rows(), "csv")
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "old")]


def test_a_wrong_folder_or_format_is_refused(tmp_path):
    with pytest.raises(DataError, match=r"Cannot write .*out\.csv"):
        write_rows(tmp_path / "absent" / "out.csv", ["a"], [], "csv")
    with pytest.raises(ConfigError, match="csv or jsonl"):
        write_rows(tmp_path / "out.xlsx", ["a"], [], "xlsx")
