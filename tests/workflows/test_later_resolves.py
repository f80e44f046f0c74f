"""`resolve` writes while it trains, and a later run reads only the choices that it must change."""

import time

import pytest

from reldc_neo4j import Progress, ResolveSettings, apply, decide_reference, resolve
from reldc_neo4j.store.lock import LockError
from reldc_neo4j.store.runs import read_runs
from reldc_neo4j.workflows.resolve import inputs, writing
from tests.support import example
from tests.support.bibliography import CONFIG, bibliography, load_bibliography

WM = ResolveSettings(model="wm", fetch="scan", tolerance=0, iterations=2)
STORED = """MATCH (choice:ReldcChoice) OPTIONAL MATCH (paper)-[:RELDC_CHOICE]->(choice)
    OPTIONAL MATCH (choice)-[option:RELDC_OPTION]->(author)
    RETURN paper.id, choice.text, choice.position, choice.status, choice.decided, author.id,
           round(option.weight, 9), option.similarity, option.chosen"""


@pytest.fixture
def read(database, tmp_path, monkeypatch):
    """After a first run: for each later reading, the number of choices, or None for all."""
    monkeypatch.setenv("RELDC_SNAPSHOTS", str(tmp_path))
    monkeypatch.setattr("reldc_neo4j.workflows.cache.FEWEST_CACHED", 1)
    monkeypatch.setattr(writing, "_MOST_LOOKED_UP", 1)
    example.load_example(database)
    resolve(database, example.CONFIG, WM)
    sizes, read_choices = [], inputs.read_choices

    def counted(database, only=None):
        sizes.append(None if only is None else len(only))
        return read_choices(database, only)

    for module in (inputs, writing):
        monkeypatch.setattr(module, "read_choices", counted)
    return sizes


def is_as_a_first_run_would_leave_it(database, cypher):
    before = sorted(map(str, cypher(STORED)))
    cypher("MATCH (choice:ReldcChoice) DETACH DELETE choice")
    resolve(database, example.CONFIG, WM)
    return sorted(map(str, cypher(STORED))) == before


@pytest.mark.parametrize(
    "change",
    [
        "RETURN 1",
        "CREATE (:Paper {id: 'new', authors: ['D. White', 'Liz McKay']})",
        "CREATE (:Author {id: 'dora', name: 'Dora White'})",
        "MATCH (n {id: 'P2'}) SET n.authors = n.authors[..1]",
        "MATCH (n {id: 'P2'}) REMOVE n:Paper",
        "MATCH (n {id: 'dave'}) SET n.name = 'Dave R. White'",
        "MATCH ({id: 'don'})-[link:WORKS_AT]->() DELETE link",
    ],
)
def test_a_later_run_reads_only_the_choices_near_a_change(database, cypher, read, change):
    cypher(change)
    assert resolve(database, example.CONFIG, WM).incremental
    assert None not in read
    assert sum(read) < 11
    read.clear()
    assert not any(vars(resolve(database, example.CONFIG, WM).written).values())
    assert set(read) == {0}
    assert is_as_a_first_run_would_leave_it(database, cypher)


@pytest.mark.parametrize(
    "change",
    [
        "MATCH (n {id: 'P2'}) DETACH DELETE n",
        "MATCH (n {id: 'dave'}) DETACH DELETE n",
        "MATCH ({id: 'P3'})-->(choice:ReldcChoice) DETACH DELETE choice",
        "MATCH ({id: 'P2'})-->(:ReldcChoice {text: 'D. White'})-[option]->() SET option.weight = 0.5",
        "MATCH ({id: 'P3'})-->(choice:ReldcChoice) SET choice.status = 'uncertain'",
    ],
)
def test_choices_that_someone_touched_are_all_read_and_mended(database, cypher, read, change):
    cypher(change)
    resolve(database, example.CONFIG, WM)
    assert read == [None]
    assert is_as_a_first_run_would_leave_it(database, cypher)


def test_a_verdict_and_apply_are_noticed(database, cypher, read):
    decide_reference(database, example.CONFIG, "P2", "dave", position=1)
    resolve(database, example.CONFIG, WM)
    assert example.option_values(cypher)["P2", "dave"] == 1
    apply(database, example.CONFIG)
    for _ in range(2):
        assert resolve(database, example.CONFIG, WM).written.choices_created == 0
    assert read == [None] * 3


class WhileLearning(Progress):
    def __init__(self, act):
        self._act = act

    def step(self, title, total=None):
        if title == "Learning":
            self._act()
        return super().step(title, total)


@pytest.fixture
def library(cypher):
    load_bibliography(cypher, bibliography())
    cypher("MATCH (n:Author) WITH n LIMIT 20 CREATE (:Paper {id: 'by ' + n.id, authors: [n.name]})")


def test_sure_choices_are_written_once_while_the_model_trains(database, cypher, library):
    early = []

    def watch():
        deadline = time.monotonic() + 30
        while not early and time.monotonic() < deadline:
            early.extend(cypher(STORED))

    result = resolve(database, CONFIG, ResolveSettings(write="final"), progress=WhileLearning(watch))
    assert {row["choice.status"] for row in early} == {"resolved"}
    assert set(map(str, early)) < set(map(str, cypher(STORED)))
    assert (result.written.choices_created, result.written.options_updated) == (result.references, 0)


def test_the_writing_thread_heeds_the_lock_and_ctrl_c(database, cypher, library, monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(LockError):
        patch.setattr(writing, "delete_choices", lambda *_: cypher("MATCH (lock:ReldcLock) DELETE lock"))
        resolve(database, CONFIG)
    assert not cypher(STORED)
    with pytest.raises(KeyboardInterrupt):
        resolve(database, CONFIG, progress=WhileLearning(interrupt))
    assert read_runs(database)[0].state == "interrupted"
