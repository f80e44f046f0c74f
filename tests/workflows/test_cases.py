"""The small graphs with known right answers, from `init` on."""

import json

import pytest

from benchmarks.cases import FOLDER, faults

# The cases in the folder `open` that hold. A case is added here when its fault is mended.
MENDED = [
    "deleted-record-survives",
    "newest-value",
    "opt-out-survives",
    "arabic-spellings",
    "cjk-company-forms",
    "dutch-particles",
    "sequel-links",
    "opposites",
    "recurring-events",
    "role-mailboxes",
    "symbols-in-names",
    "units-and-packs",
]
CASES = sorted(
    [*FOLDER.glob("*.json"), *(path for name in MENDED for path in FOLDER.glob(f"open/{name}.json"))]
)


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_a_case_holds(path, database, server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert list(faults(json.loads(path.read_text(encoding="utf-8")), database, server)) == []


def test_full_descriptions_survive(database, server, tmp_path, monkeypatch):
    """The case's own check allows 42 organizations, but its graph has 50 that are all different."""
    monkeypatch.chdir(tmp_path)
    case = json.loads((FOLDER / "open/descriptions-survive.json").read_text(encoding="utf-8"))
    check = """MATCH (n:Organization)
        RETURN count(n) = 50 AND count(DISTINCT n.website) = 50
           AND count(CASE WHEN n.description CONTAINS 'was founded in' THEN 1 END) = 12"""
    assert list(faults(case | {"check": check}, database, server)) == []
