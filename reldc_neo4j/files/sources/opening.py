"""Opens each file by its format, and gives the header of a header file to its data files."""

import re
from dataclasses import replace
from pathlib import Path

from reldc_neo4j.errors import DataError
from reldc_neo4j.files.broken_rows import BrokenRows
from reldc_neo4j.files.decoding import decode_file
from reldc_neo4j.files.folders import DELIMITED, PARQUET, FoundFile, Paths, find_files
from reldc_neo4j.files.headers import describes_a_graph, is_header
from reldc_neo4j.files.sheets import Sheet, search_sheet
from reldc_neo4j.files.sources.delimited import read_below_header, read_delimited, read_header_file
from reldc_neo4j.files.sources.graphml import read_graphml
from reldc_neo4j.files.sources.graphrag import is_graphrag_output, read_graphrag
from reldc_neo4j.files.sources.records import read_json_lines, read_parquet
from reldc_neo4j.files.sources.table import SourceTable
from reldc_neo4j.files.sources.workbooks import read_workbook
from reldc_neo4j.progress import Progress

_HEADER_FILE = re.compile(r"(.+?)[-_.]?headers?", re.IGNORECASE)
_PART = r"(?:[-_.]?(?:part|data)?[-_.]?\d*)"
_JSON = re.compile(r'\s*\[?\s*\{\s*["}]')
_MARKUP = re.compile(r"\s*<(?:\?xml|!|[\w:]+(?:\s+[\w:]+=|>\s*<))")
_TABLE_SUFFIXES = (*DELIMITED, ".txt", ".tab", ".psv", ".dat", ".data")
_FORMATS = (
    "The formats are CSV, TSV, xlsx, Parquet, JSON Lines and GraphML. A table's name should end in .csv."
)


def open_tables(
    paths: Paths, encoding: str | None, broken: BrokenRows, progress: Progress
) -> list[SourceTable]:
    files = find_files(paths, progress)
    headers = _header_files(files, encoding)
    files = [file for file in files if file.path not in headers]
    tables = list[SourceTable]()
    used = set[Path]()
    # Delimited files go first, as they show whether a folder is a graph's.
    for file in sorted(files, key=lambda file: file.path.suffix.lower() not in DELIMITED):
        path = file.path
        suffix = file.path.suffix.lower()
        if file.in_folder and suffix not in DELIMITED and _is_graph_folder(path.parent, tables):
            progress.note(f"Leaving out {path}, which lies among a graph's files. Name it to import it.")
        elif suffix in (".xlsx", ".xlsm"):
            tables += read_workbook(path, progress)
        elif is_graphrag_output(path):
            tables += read_graphrag(path, progress)
        elif suffix in PARQUET or path.is_dir():
            tables.append(read_parquet(path))
        elif suffix in (".graphml", ".xml"):
            tables += read_graphml(path)
        else:
            decoded = decode_file(path, encoding)
            header = file.header or _header_by_name(path, decoded.text, headers)
            if header:
                table = read_below_header(headers[header], _name_of(header), path, decoded.text)
                used.add(header)
            else:
                table = _read_text_table(path, decoded.text, broken)
            tables.append(replace(table, remarks=(*filter(None, [decoded.remark]), *table.remarks)))
    # Alone, a header file is a table without rows.
    unused = [path for path in headers if path not in used]
    return tables + [read_delimited(path, decode_file(path, encoding).text) for path in unused]


def _read_text_table(path: Path, text: str, broken: BrokenRows) -> SourceTable:
    """Any text would pass for a table of one column, so the suffix must allow one."""
    suffix = path.suffix.lower()
    if _JSON.match(text) or suffix in (".jsonl", ".ndjson", ".json"):
        return read_json_lines(path, text, broken)
    if _MARKUP.match(text):
        raise DataError(f"{path} is XML or HTML, not a table. {_FORMATS}")
    if suffix[1:].isalpha() and {part.lower() for part in path.suffixes}.isdisjoint(_TABLE_SUFFIXES):
        raise DataError(f"{path} has the format {suffix}, which is not read. {_FORMATS}")
    return read_delimited(path, text)


def _header_files(files: list[FoundFile], encoding: str | None) -> dict[Path, Sheet]:
    given = {file.header for file in files if file.header}
    named = [
        file.path
        for file in files
        if file.path.suffix.lower() in DELIMITED and _name_of(file.path) != file.path.stem
    ]
    headers = {}
    for path in dict.fromkeys([*sorted(given), *named]):
        if sheet := read_header_file(path, decode_file(path, encoding).text):
            headers[path] = sheet
        elif path in given:
            raise DataError(f"{path} must hold only a header, with :ID, or with :START_ID and :END_ID.")
    return headers


def _name_of(header: Path) -> str:
    match = _HEADER_FILE.fullmatch(header.stem)
    return match[1] if match else header.stem


def _header_by_name(path: Path, text: str, headers: dict[Path, Sheet]) -> Path | None:
    """`people_header.csv` serves `people.csv` and `people-part1.csv`, unless they have their own."""
    fitting = [header for header in headers if re.fullmatch(re.escape(_name_of(header)) + _PART, path.stem)]
    if not fitting or search_sheet(path, text.partition("\n")[0], is_header):
        return None
    return max(fitting, key=lambda header: (header.parent == path.parent, len(_name_of(header))))


def _is_graph_folder(folder: Path, tables: list[SourceTable]) -> bool:
    beside = [table for table in tables if table.form == "delimited" and Path(table.source).parent == folder]
    return any(describes_a_graph(table.header) for table in beside) and all(
        is_header(table.header) for table in beside
    )
