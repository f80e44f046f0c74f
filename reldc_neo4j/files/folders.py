"""Which files a list of paths means."""

import re
from collections.abc import Iterable
from pathlib import Path

from reldc_neo4j.errors import DataError
from reldc_neo4j.progress import Progress

Paths = str | Path | Iterable[str | Path]
_SUFFIXES = (".csv", ".tsv")
_TRUTH = re.compile(r"(^|[\W_])truth$", re.IGNORECASE)


def find_files(paths: Paths, progress: Progress) -> list[Path]:
    """Each file once, with every folder replaced by its graph files."""
    files: dict[Path, Path] = {}
    for path in map(Path, [paths] if isinstance(paths, str | Path) else paths):
        for file in _files_in(path, progress) if path.is_dir() else [path]:
            files.setdefault(file.resolve(), file)
    if not files:
        raise DataError("Name at least one CSV file or folder.")
    return list(files.values())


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
        raise DataError(f"{folder} holds no .csv or .tsv files of nodes or relationships.")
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
