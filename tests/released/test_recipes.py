"""People have copied the released recipes into their own programs, so those texts must keep their answers."""

import pytest

from reldc_neo4j import ResolveSettings, resolve
from reldc_neo4j.store.templates import CYPHER_FOLDER
from tests.released.records import RELEASES
from tests.support.example import CONFIG, load_example

FOLDERS = [release / "recipes" for release in RELEASES] + [CYPHER_FOLDER / "recipes"]


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.parent.name)
def test_the_recipes(folder, database, cypher):
    load_example(database)
    cypher("CREATE (:Paper {id: 'P7', authors: ['D. White']})")
    resolve(database, CONFIG, ResolveSettings(model="wm"))

    def rows(name):
        return cypher((folder / f"{name}.cypher").read_text())

    best = {row["context"]["id"]: row for row in rows("best_option") if row["text"] == "D. White"}
    assert [best[paper]["answer"]["id"] for paper in ("P2", "P6")] == ["don", "don"]
    assert (best["P2"]["status"], best["P7"]["status"], best["P7"]["weight"]) == (
        "resolved",
        "uncertain",
        0.5,
    )

    [call] = rows("closest_calls")
    assert (call["context"]["id"], call["text"], call["margin"]) == ("P7", "D. White", 0)
    assert {call["best"]["id"], call["second"]["id"]} == {"dave", "don"}

    counts = rows("expected_counts")
    assert sum(row["expected"] for row in counts) == pytest.approx(12)
    assert sum(row["chosen"] for row in counts) == 12
    assert {"dave", "don"} < {row["candidate"]["id"] for row in counts}

    links = {(row["source"]["id"], row["type"], row["target"]["id"]): row for row in rows("as_if_resolved")}
    assert links["don", "WROTE", "P2"]["weight"] == best["P2"]["weight"]
    assert sorted(kind for _, kind, _ in links) == ["WORKS_AT"] * 4 + ["WROTE"] * 11
