"""Runs every command that prints JSON on a small graph, and notes what a script would read."""

import json
from pathlib import Path

from tests.support.bibliography import RULE, bibliography, load_bibliography
from tests.support.example import EXAMPLE

_FIRMS = """
[duplicates.firms]
label = "Firm"
match = { name = "organization", register = "code" }
distinct_within = ["SUED"]
"""
_FIRM_NODES = """
MATCH (don {id: 'don'})
CREATE (don)-[:ADVISES]->(:Firm {id: 'f1', name: 'Kestrel Laboratories Inc', register: 'K-4471'}),
       (don)-[:ADVISES]->(:Firm {id: 'f2', name: 'Kestrel Laboratories Inc.', register: 'K-4471'}),
       (:Firm {id: 'f3', name: 'Osprey Mills', register: 'M-1'})<-[:SUED]-(:Court {id: 'c1'})
           -[:SUED]->(:Firm {id: 'f4', name: 'Osprey Mills', register: 'M-2'})"""
_FILES = {
    "references.csv": "context,position,target\nP2,1,don\nP6,1,don\n",
    "entities.csv": "node,entity\nf1,a\nf2,a\nf3,b\nf4,c\n",
    "verdicts.csv": "verdict,a,b\ndifferent,f1,f4\n",
}
_ON_THE_EXAMPLE = """
init --output proposed.toml
resolve --model wm
dedupe
status
explain P2 --position 1
explain f1 f2
explain f3 f4
evaluate --truth references.csv
evaluate --truth entities.csv
export --what references
export --what references --options
export --what clusters
export --what clusters --output clusters.csv
decide option P6 don --position 1 --by ada
decide none P2 --position 1 --by ada
decide same f1 f2 --by ada
decide different f1 f3 --by ada
decide file verdicts.csv --by ada
decide list
report --calls 1
apply --dry-run
apply --yes
undo --dry-run
undo --yes
clean --dry-run
clean --yes
"""
_ON_A_BIBLIOGRAPHY = """
train --model hm2 --output hm2.json
train --output auto.json
evaluate
resolve
report --calls 2
"""
# Tables whose keys are data, such as the names of steps or of evidence.
_KEYED_BY_DATA = {"seconds", "evidence", "weights", "match"}
# Their values are results, which may improve, or differ from run to run.
_VARYING = {
    *("at", "base", "by", "finished", "made", "path", "run", "signature", "started", "text", "uid", "undone"),
    *("entity", "id", "iterations", "reason", "settings", "source", "shared", "sizes", "weighing"),
    *("proposal", "config", "summary", "written", "calls", "open", "nodes", "relationships", "address"),
    *("moves", "indirect", "beside_a", "beside_b"),
}


def json_outputs(run, cypher):
    """`run(*words)` gives what a command printed. Returns the facts of each output, by command line."""
    outputs = {}

    def note(line, with_values, prefix=""):
        document = json.loads(run(*line.split(), "--json"))
        outputs[prefix + line.replace(str(EXAMPLE), "")] = sorted(set(_facts(document, "", with_values)))
        return document

    Path("reldc.toml").write_text((EXAMPLE / "reldc.toml").read_text() + _FIRMS)
    for name, text in _FILES.items():
        Path(name).write_text(text)
    note(f"import {EXAMPLE}/graph", True)
    cypher(_FIRM_NODES)
    for line in _ON_THE_EXAMPLE.strip().splitlines():
        if line.startswith("export") and "--output" not in line:
            outputs[f"columns of {line}"] = list(enumerate(run(*line.split()).splitlines()[0].split(",")))
        document = note(line, not line.startswith("init"))
        if line.startswith("decide none"):
            withdrawn = json.loads(run("decide", "withdraw", document["recorded"][0]["uid"], "--json"))
            outputs["decide withdraw"] = sorted(set(_facts(withdrawn, "", True)))

    cypher("MATCH (node) DETACH DELETE node")
    load_bibliography(cypher, bibliography())
    Path("reldc.toml").write_text(RULE)
    for line in _ON_A_BIBLIOGRAPHY.strip().splitlines():
        note(line, False, "learned: ")
    return json.loads(json.dumps(outputs))


def _facts(value, path, with_values):
    """Each key with its type and, where the graph leaves only one right answer, its value."""
    if isinstance(value, dict):
        yield f"{path} is an object"
        if path.rpartition(".")[2] not in _KEYED_BY_DATA:
            for key, inner in value.items():
                yield from _facts(inner, f"{path}.{key}", with_values and key not in _VARYING)
    elif isinstance(value, list):
        yield f"{path} is a list"
        for inner in value:
            yield from _facts(inner, f"{path}[]", with_values)
    else:
        yield f"{path} exists"
        if with_values and value is not None:
            yield f"{path} is a number" if isinstance(value, float) else f"{path} = {json.dumps(value)}"
