"""The small graphs with known right answers, from `init` on."""

import json

import pytest

from benchmarks.cases import FOLDER, faults

# The cases in the folder `open` that hold. A case is added here when its fault is mended.
MENDED = ["deleted-record-survives", "descriptions-survive", "newest-value", "opt-out-survives"]
CASES = sorted(
    [*FOLDER.glob("*.json"), *(path for name in MENDED for path in FOLDER.glob(f"open/{name}.json"))]
)


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_a_case_holds(path, database, server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert list(faults(json.loads(path.read_text(encoding="utf-8")), database, server)) == []
