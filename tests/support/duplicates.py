"""Small duplicate problems, written by hand or drawn at random."""

import random

from reldc_neo4j.config import parse_config
from reldc_neo4j.duplicates.problem import make_problem
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.graph.builder import GraphBuilder

AUTHORS = """
[duplicates.authors]
label = "Author"
match = { name = "person" }
distinct_within = ["WROTE"]
"""


def problem_of(config, nodes, links=(), same=None, different=None):
    """`nodes` maps an id to (labels as "A:B", properties); `links` are (start, type, end)."""
    config = parse_config('[graph]\nkey = "id"\n' + config)
    builder = GraphBuilder({kind for _, kind, _ in links})
    for node, (labels, _) in nodes.items():
        builder.add_nodes(labels.split(":"), [node])
    for start, kind, end in links:
        builder.add_relationships(kind, [start], [end])
    tables = {}
    for name, rule in config.duplicates.items():
        ids = [node for node, (labels, _) in nodes.items() if set(rule.all_labels) & set(labels.split(":"))]
        columns = {column: [nodes[node][1].get(column) for node in ids] for column in rule.judged_properties}
        tables[name] = NodeTable(ids, columns | {"id": ids})
    return make_problem(builder.build(), config, tables, same, different)


def papers(*bylines):
    """Nodes and links of papers h1, h2, ... whose authors are r1, r2, ..."""
    nodes, links = {}, []
    for number, byline in enumerate(bylines, 1):
        nodes[f"h{number}"] = ("Paper", {})
        for name in byline:
            author = f"r{len(links) + 1}"
            nodes[author] = ("Author", {"name": name})
            links.append((author, "WROTE", f"h{number}"))
    return nodes, links


def random_papers(seed, count=25):
    rng = random.Random(seed)
    people = [(first, last) for first in ("Anna", "Adam", "Bruno") for last in ("Keller", "Okafor", "Tanaka")]
    bylines = [rng.sample(people, rng.randint(1, 3)) for _ in range(count)]
    return papers(*([f"{rng.choice([first, first[0]])} {last}" for first, last in line] for line in bylines))


def groups(problem, clustering):
    """The clusters of two or more of all rules, each as its sorted ids with spaces between."""
    ids = problem.graph.element_ids
    return {
        " ".join(sorted(ids[number] for number in nodes.nodes[cluster]))
        for nodes in problem.rules
        for cluster in clustering[nodes.name].clusters()
    }


def record_of(problem, node):
    """The place of a node under the first rule."""
    return int(problem.rules[0].places(problem.graph.numbers([node]))[0])
