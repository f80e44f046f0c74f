"""Which files a list of paths means."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from reldc_neo4j.errors import DataError
from reldc_neo4j.progress import Progress

Paths = str | Path | Iterable[str | Path]
DELIMITED = (".csv", ".tsv")
_SUFFIXES = (*DELIMITED, ".xlsx", ".xlsm", ".parquet", ".pq", ".jsonl", ".ndjson")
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


def _meant_by(path: Path, progress: Progress) -> list[FoundFile]:
    if path.is_dir():
        return [FoundFile(file, in_folder=True) for file in _files_in(path, progress)]
    # neo4j-admin's way to name a header file and its data files.
    header, *parts = map(Path, str(path).split(","))
    if parts and not path.exists() and header.is_file():
        return [FoundFile(part, header=header) for part in parts]
    return [FoundFile(path)]


def _files_in(folder: Path, progress: Progress) -> list[Path]:
    found = _tables_in(folder)
    graph = folder / "graph"
    if graph.is_dir() and (inner := _tables_in(graph)):
        found += inner
    else:
        graph = folder
    files = [path for path in found if path.parent == graph and not _TRUTH.search(path.stem)]
    for path in found:
        if path not in files:
            progress.note(f"Leaving out {path}, which is not part of the graph.")
    if not files:
        raise DataError(f"{folder} holds no .csv, .tsv, .xlsx, .parquet or .jsonl files.")
    return files


def _tables_in(folder: Path) -> list[Path]:
    try:
        entries = sorted(folder.iterdir())
    except OSError as error:
        raise DataError(f"Cannot read {folder}: {error.strerror}.") from error
    # Editors and archivers leave lock files and metadata whose names begin with a dot or a tilde.
    return [
        path
        for path in entries
        if path.suffix.lower() in _SUFFIXES and not path.name.startswith((".", "~")) and not path.is_dir()
    ]
