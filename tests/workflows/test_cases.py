"""The small graphs with known right answers, from `init` on."""

import json

import pytest

from benchmarks.cases import FOLDER, faults


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.json")), ids=lambda path: path.stem)
def test_a_case_holds(path, database, server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert list(faults(json.loads(path.read_text(encoding="utf-8")), database, server)) == []
