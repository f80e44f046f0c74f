"""Which files a list of paths means."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from reldc_neo4j.errors import DataError
from reldc_neo4j.files.sources.graphrag import is_graphrag_output
from reldc_neo4j.progress import Progress

Paths = str | Path | Iterable[str | Path]
DELIMITED = (".csv", ".tsv")
_SUFFIXES = (*DELIMITED, ".xlsx", ".xlsm", ".parquet", ".pq", ".jsonl", ".ndjson", ".graphml")
PARQUET = (".parquet", ".pq")
_PARQUET_PART = re.compile(r"(?:part|data)[-_.]\d.*\.parquet|[0-9a-f]{32}-\d+\.parquet|\w+=.*")
_TRUTH = re.compile(r"(^|[\W_])truth$", re.IGNORECASE)


class FoundFile(NamedTuple):
    path: Path
    in_folder: bool = False  # whether only its folder was named
    header: Path | None = None


def find_files(paths: Paths, progress: Progress) -> list[FoundFile]:
    """Each file once, with every folder replaced by its tables."""
    files: dict[tuple[Path, Path | None], FoundFile] = {}
    for path in map(Path, [paths] if isinstance(paths, str | Path) else paths):
        for file in _meant_by(path, progress):
            if (place := (file.path.resolve(), file.header)) not in files or not file.in_folder:
                files[place] = file
    if not files:
        raise DataError("Name at least one file or folder.")
    return list(files.values())


def is_parquet_parts(path: Path) -> bool:
    """A folder that is one table, in numbered parts or in a folder for each value of a column."""
    if not path.is_dir():
        return False
    names = [entry.name for entry in _entries(path) if not entry.name.startswith((".", "_"))]
    return bool(names) and (path.suffix.lower() in PARQUET or all(map(_PARQUET_PART.fullmatch, names)))


def _meant_by(path: Path, progress: Progress) -> list[FoundFile]:
    if is_parquet_parts(path) or is_graphrag_output(path):
        return [FoundFile(path)]
    if is_graphrag_output(path / "output"):
        return [FoundFile(path / "output")]
    if path.is_dir():
        return [FoundFile(file, in_folder=True) for file in _files_in(path, progress)]
    # neo4j-admin's way to name a header file and its data files.
    header, *parts = map(Path, str(path).split(","))
    if parts and not path.exists() and header.is_file():
        return [FoundFile(part, header=header) for part in parts]
    return [FoundFile(path)]


def _files_in(folder: Path, progress: Progress) -> list[Path]:
    tables = _tables_in(folder)
    graph = folder / "graph"
    if graph.is_dir() and (inner := _tables_in(graph)):
        tables += inner
    else:
        graph = folder
    files = [path for path in tables if path.parent == graph and not _TRUTH.search(path.stem)]
    for path in tables:
        if path not in files:
            progress.note(f"Leaving out {path}, which is not part of the graph.")
    if not files:
        raise DataError(f"{folder} holds no .csv, .tsv, .xlsx, .parquet, .jsonl or .graphml files.")
    return files


def _tables_in(folder: Path) -> list[Path]:
    # Editors and archivers leave lock files and metadata whose names begin with a dot or a tilde.
    entries = [path for path in _entries(folder) if not path.name.startswith((".", "~"))]
    return [
        path
        for path in entries
        if (is_parquet_parts(path) if path.is_dir() else path.suffix.lower() in _SUFFIXES)
    ]


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError as error:
        raise DataError(f"Cannot read {folder}: {error.strerror}.") from error
