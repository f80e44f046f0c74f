"""A seeded graph that is much wider than a path is long, whose choices exist only as text."""

import random
from contextlib import nullcontext
from functools import partial

import pytest

from reldc_neo4j import Progress, parse_config

RULE = """[references.authors]
context = "Paper"
property = "authors"
target = "Author"
match = { name = "person" }
relationship = "WROTE"
[graph]
key = "id"
weight = "p"
"""
CONFIG = parse_config(RULE)
# Budgets at which some searches are exact and others stop early.
TIGHT = {"exact_budget": 50, "max_half_paths": 20, "max_paths": 4, "iterations": 3, "tolerance": 0}
_SIZE = 240


def load_neighbourhoods(cypher):
    rng = random.Random(0)
    surnames = [
        "".join(rng.choice("bdgklmprst") + rng.choice("aeiou") for _ in range(4)) for _ in range(_SIZE)
    ]
    names = [f"{('Anna', 'Adam', 'Bora')[n % 3]} {surnames[n // 3].title()}" for n in range(_SIZE)]
    papers = []
    for number in range(_SIZE):
        *linked, one, other = ((number + step) % _SIZE for step in rng.sample(range(9), 4))
        texts = sorted({f"{names[n][0]}. {names[n].split()[1]}" for n in (one, other)})
        papers.append({"id": f"p{number}", "by": linked, "p": rng.choice([None, 0.5]), "authors": texts})
    cypher(
        """UNWIND range(0, size($names) - 1) AS n CREATE (author:Author {id: 'a' + n, name: $names[n]})
        WITH collect(author) AS authors UNWIND $papers AS given
        CREATE (paper:Paper {id: given.id, authors: given.authors})
        FOREACH (author IN [n IN given.by | authors[n]] | CREATE (author)-[:WROTE {p: given.p}]->(paper))
        WITH collect(paper) AS papers UNWIND range(0, size(papers) - 4, 3) AS n
        WITH papers[n] AS paper, papers[n + n % 4] AS cited CREATE (paper)-[:CITES]->(cited)""",
        names=names,
        papers=papers,
    )


def take_results(cypher):
    """What a run stored. It is then removed, so that the next run is a first run too."""
    rows = cypher(
        """MATCH (paper)-[:RELDC_CHOICE]->(choice)-[option:RELDC_OPTION]->(author)
        RETURN [paper.id, choice.position, author.id] AS key, option.weight AS weight,
               option.strength AS strength, option.chosen AS chosen,
               choice.exact AS exact, choice.status AS status"""
    )
    cypher("MATCH (own:ReldcChoice|ReldcRun) DETACH DELETE own")
    assert rows
    return {(*row["key"], name): value for row in rows for name, value in row.items() if name != "key"}


def same_as(results, tolerance=1e-12):
    near = partial(pytest.approx, rel=tolerance, abs=tolerance)
    return {key: near(value) if isinstance(value, float) else value for key, value in results.items()}


class Watcher(Progress):
    """Keeps the notes, and calls `act` as the second iteration begins."""

    def __init__(self, act=lambda: None):
        self.notes, self._act = [], act

    def step(self, title, total=None):
        if title == "Weighing, iteration 2":
            self._act()
        return nullcontext(lambda amount: None)

    def note(self, message):
        self.notes.append(message)
