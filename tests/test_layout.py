"""Imports run one way, and only the store speaks Bolt."""

import ast
import subprocess
import sys
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1] / "reldc_neo4j"
# A part may import only from the layers before its own.
LAYERS = [
    {"errors", "progress", "web.drawing"},
    {"compute"},
    {"engine", "graph", "matching"},
    {"files"},
    {"config", "paths"},
    {"applying", "duplicates", "references"},
    {"entities", "profiling", "questions"},
    {"evaluation", "store"},
    {"localdb"},
    {"connection"},
    {"workflows"},
    {"integrations", "web"},
    {"api", "cli"},
    {"__init__"},
]
RANKS = {part: rank for rank, layer in enumerate(LAYERS) for part in layer}
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): ast.parse(
        path.read_text(encoding="utf-8")
    )
    for path in PACKAGE.rglob("*.py")
}


def imports(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module
            yield from (name for alias in node.names if (name := f"{node.module}.{alias.name}") in MODULES)


def part_of(module):
    """The drawings know no workflow, so results can draw themselves in a notebook."""
    return "web.drawing" if module.startswith("reldc_neo4j.web.drawing") else module.split(".")[1]


def test_imports_follow_the_layers():
    pairs = {
        (module, name)
        for module, tree in MODULES.items()
        for name in imports(tree)
        if name.startswith("reldc_neo4j.")
    }
    assert [
        (a, b) for a, b in pairs if part_of(a) != part_of(b) and RANKS[part_of(b)] >= RANKS[part_of(a)]
    ] == []


def test_no_modules_import_each_other():
    order = TopologicalSorter(
        {module: set(imports(tree)) & MODULES.keys() for module, tree in MODULES.items()}
    )
    assert set(order.static_order()) == MODULES.keys()


def test_the_algorithms_know_no_database():
    users = {part_of(module) for module, tree in MODULES.items() if "neo4j" in imports(tree)}
    assert users <= {"store", "localdb", "connection"}


def test_no_class_name_means_two_things():
    names = Counter(
        node.name for tree in MODULES.values() for node in tree.body if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_only_one_module_compiles():
    users = {module for module, tree in MODULES.items() if any(name[:5] == "numba" for name in imports(tree))}
    assert users == {"reldc_neo4j.compute.kernels"}


def test_help_loads_no_heavy_library():
    script = "import sys, reldc_neo4j.cli.main as m; m.main(['-h'], standalone_mode=0); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numpy", "numba", "neo4j", "pydantic", "rich", "scipy"} & set(loaded)
