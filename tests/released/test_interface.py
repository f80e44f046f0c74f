"""A program written against a release keeps working. Additions pass; a loss or a change fails."""

import json
from pathlib import Path

import pytest

import reldc_neo4j as reldc
from reldc_neo4j.duplicates.settings import parse_settings
from tests.released import interface
from tests.released.outputs import json_outputs
from tests.released.records import each_release

# Import paths that are gone. The changelog has the upgrade step of each.
REMOVED = ("clustering.settings", "workflows.dedupe")
# A model's file says which format it has. The changelog has the upgrade step.
RAISED = {("DuplicateModel", "format"): "2"}


def pinned(release, name):
    return json.loads((release / name).read_text(encoding="utf-8"))


def lost(then, now):
    return [fact for fact in then if fact not in now]


@each_release
def test_python_names_keep_their_arguments_and_fields(release):
    current = interface.python_names()
    for name, then in pinned(release, "interface.json")["python"].items():
        if name.rpartition(".")[0] in REMOVED:
            continue
        assert name in current
        arguments = current[name]["arguments"]
        by_position = [argument[0] for argument in then["arguments"] if argument[1]]
        assert [argument[0] for argument in arguments if argument[1]][: len(by_position)] == by_position, name
        defaults = {argument[0]: argument[2] for argument in arguments}
        for argument, _, default in then["arguments"]:
            assert argument in defaults, (name, argument)
            expected = RAISED.get((name, argument), default)
            assert expected in ("required", defaults.pop(argument)), (name, argument)
        assert "required" not in defaults.values(), name
        assert lost(then["returns"], current[name]["returns"]) == [], name


def test_the_changelog_names_what_is_gone():
    changelog = (Path(__file__).parents[2] / "CHANGELOG.md").read_text(encoding="utf-8")
    assert [path for path in REMOVED if f"`reldc_neo4j.{path}`" not in changelog] == []


@each_release
def test_commands_keep_their_flags(release):
    assert lost(pinned(release, "interface.json")["command line"], interface.command_line()) == []


@each_release
def test_the_configuration_keeps_its_keys(release):
    assert lost(pinned(release, "interface.json")["configuration"], interface.configuration_keys()) == []


def test_the_shortest_rules_keep_their_defaults():
    config = reldc.parse_config("""
        references.r = { context = "A", property = "p", target = "B", match = { name = "text" } }
        duplicates.d = { label = "B", match = { name = "text" } }""")
    graph, reference, duplicates = config.graph, config.references["r"], config.duplicates["d"]
    assert (graph.key, graph.weight, graph.relationships, graph.paths) == (None,) * 4
    assert (reference.relationship, reference.direction, reference.options) == (None,) * 3
    assert (graph.exclude_paths, reference.fields) == ([], {})
    assert (duplicates.distinct_within, duplicates.unique_per, duplicates.keep) == ([], None, {})


@each_release
@pytest.mark.parametrize("method", ["auto", "collective", "partition", "propagate"])
def test_every_setting_can_still_be_set(release, method):
    examples = {
        "graph_similarity": ("=edge_detail", "edge_detail"),
        "linkage": ("=representative", "representative"),
        "secondary": ("=jaro", "jaro"),
        "common_names": ("=li,wang", ("li", "wang")),
        "common_initials": ("=4", 4),
        "keys": ("=isbn,doi", ("isbn", "doi")),
        "type_weights": (".WROTE=0.25", {"WROTE": 0.25}),
        "thresholds": (".people=0.25", {"people": 0.25}),
        "owners": (".WROTE=end", {"WROTE": "end"}),
    }
    for name, *_ in pinned(release, "interface.json")["python"][f"{method.title()}Settings"]["arguments"]:
        text, value = examples.get(name, ("=1", 1))
        assert getattr(parse_settings(method, [name + text]), name) == value


@each_release
def test_json_and_exports_keep_their_keys_and_meaning(release, reldc, cypher):
    def run(*words):
        result = reldc(*words)
        assert result.exit_code == 0, result.stderr
        return result.stdout

    current = json_outputs(run, cypher)
    for line, facts in pinned(release, "outputs.json").items():
        assert lost(facts, current[line]) == [], line


def test_the_json_of_the_local_server(reldc):
    keys = {"running", "home", "version", "pid", "uri", "username"}
    assert json.loads(reldc("db", "status", "--json").stdout).keys() >= keys | {"password"}
    assert json.loads(reldc("db", "stop", "--json").stdout).keys() >= keys


def test_the_example_stays_where_the_manual_says():
    example = Path(reldc.__file__).parent / "example"
    assert "authors" in reldc.load_config(example / "reldc.toml").references
    assert (example / "graph" / "Paper.csv").is_file()
