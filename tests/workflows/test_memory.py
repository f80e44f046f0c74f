"""`--memory` on a real server."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from reldc_neo4j import ResolveSettings, parse_config, resolve, train
from tests.support.neighbourhoods import (
    CONFIG,
    RULE,
    TIGHT,
    Watcher,
    load_neighbourhoods,
    same_as,
    take_results,
)

PATTERNS = parse_config(RULE + 'exclude_paths = ["Paper-CITES->Paper-*-Author", "*<-WROTE-*-*-*-*-*"]')


@pytest.fixture(autouse=True)
def graph(cypher):
    load_neighbourhoods(cypher)


@pytest.mark.parametrize(("model", "config"), [("wm", CONFIG), ("pm", PATTERNS), ("hm2", CONFIG)])
def test_parts_give_the_same_weights(database, cypher, model, config):
    settings, watcher = ResolveSettings(model, **TIGHT), Watcher()
    trained = train(database, config, settings) if settings.learns else None
    whole = resolve(database, config, settings, model=trained)
    expected = take_results(cypher)
    result = resolve(database, config, replace(settings, memory="200k"), model=trained, progress=watcher)
    assert take_results(cypher) == same_as(expected)
    assert (whole.fetched, result.fetched) == ("scan", "parts")
    assert int(re.search(r"in (\d+) parts", " ".join(watcher.notes))[1]) > 2
    assert result.resolved > 0
    assert result.inexact > 0 or settings.learns


def test_a_graph_that_fits_is_read_whole_and_a_later_run_in_parts_changes_nothing(database):
    assert resolve(database, CONFIG, ResolveSettings("wm", memory="1g")).fetched == "scan"
    later = resolve(database, CONFIG, ResolveSettings("wm", memory="200k"))
    assert (later.fetched, later.incremental, later.removed) == ("parts", True, 0)
    assert (later.written.choices_created, later.written.options_updated) == (0, 0)


def test_refusals_name_the_size_and_write_no_choice(reldc, cypher):
    Path("reldc.toml").write_text(RULE)
    for arguments, message in (
        (["--memory", "200k", "--model", "ptm"], r"ptm works on the whole graph.*--memory \d+k, not 200k"),
        (["--memory", "2k", "--model", "wm"], r"single reference needs at least --memory \d+k"),
        (["--memory", "plenty"], "such as 500m or 2g"),
    ):
        result = reldc("resolve", *arguments)
        assert result.exit_code
        assert re.search(message, " ".join(result.stderr.split()))
    assert not cypher("MATCH (choice:ReldcChoice) RETURN choice")
