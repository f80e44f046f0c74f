"""A seeded bibliography in which groups write together, and names collide."""

import random
from dataclasses import dataclass

from reldc_neo4j import parse_config

RULE = """[graph]
key = "id"
[references.authors]
context = "Paper"
property = "authors"
target = "Author"
match = { name = "person" }
relationship = "WROTE"
direction = "from_target"
"""
CONFIG = parse_config(RULE)
_FIRST = ["Ada", "Alan", "Anna", "Ben", "Bora", "Cleo", "Carl", "Dina", "Dirk", "Emil", "Erna", "Fritz"]
_SYLLABLES = ["ka", "lor", "mi", "nur", "pe", "ros", "tu", "vin", "zo", "gal"]


@dataclass
class Bibliography:
    authors: dict  # name by id
    papers: list  # dicts of id, year, title and `by`, the authors' ids
    new_from: int  # the first year whose papers name their authors only as text

    def text_of(self, author):
        first, last = self.authors[author].split()
        return f"{first[0]}. {last}"

    @property
    def known(self):
        return {author for paper in self.papers if paper["year"] < self.new_from for author in paper["by"]}

    def truth(self):
        """The author by (paper, position); None for a newcomer."""
        known = self.known
        return {
            (paper["id"], position): author if author in known else None
            for paper in self.papers
            if paper["year"] >= self.new_from
            for position, author in enumerate(paper["by"])
        }


def bibliography(seed=0, groups=30, years=8, per_year=120):
    rng = random.Random(seed)
    surnames = [(a + b + c).title() for a, b, c in (rng.sample(_SYLLABLES, 3) for _ in range(200))]
    authors, members, papers = {}, [[] for _ in range(groups)], []

    def join(group):
        while (
            name := f"{rng.choice(_FIRST)} {rng.choice(surnames[: rng.choice([25, 25, 200])])}"
        ) in authors.values():
            pass
        members[group].append(f"a{len(authors)}")
        authors[members[group][-1]] = name

    topics = [["".join(rng.sample(_SYLLABLES, 4)) for _ in range(6)] for _ in range(groups)]
    for year in range(2000, 2000 + years):
        for group in range(groups):
            for _ in range(6 if year == 2000 else 1):
                join(group)
        for _ in range(per_year):
            group = rng.randrange(groups)
            title = " ".join(rng.sample(topics[group], 2) + rng.sample(rng.choice(topics), 2))
            papers.append(
                {
                    "id": f"p{len(papers)}",
                    "year": year,
                    "title": title,
                    "by": rng.sample(members[group][-8:], 3),
                }
            )
    return Bibliography(authors, papers, 2000 + years - 1)


def load_bibliography(cypher, world, shuffle=None):
    authors, papers = [[key, world.authors[key]] for key in sorted(world.known)], list(world.papers)
    if shuffle is not None:
        for rows in (authors, papers):
            random.Random(shuffle).shuffle(rows)
    cypher("UNWIND $rows AS row CREATE (:Author {id: row[0], name: row[1]})", rows=authors)
    add_papers(cypher, world, papers)


def add_papers(cypher, world, papers):
    rows = [
        paper | {"by": [], "authors": list(map(world.text_of, paper["by"]))}
        if paper["year"] >= world.new_from
        else paper
        for paper in papers
    ]
    cypher(
        """MATCH (author:Author) WITH collect(author) AS authors
        UNWIND $rows AS row
        CREATE (paper:Paper {id: row.id, year: row.year, title: row.title, authors: row.authors})
        FOREACH (author IN [author IN authors WHERE author.id IN row.by] |
          CREATE (author)-[:WROTE]->(paper))""",
        rows=rows,
    )


def answers(cypher):
    """(the chosen author or None, its weight, the status) by (paper, position)."""
    rows = cypher(
        """MATCH (paper)-[:RELDC_CHOICE]->(choice)
        OPTIONAL MATCH (choice)-[option:RELDC_OPTION {chosen: true}]->(author)
        RETURN paper.id AS paper, choice.position AS position, author.id AS author,
               coalesce(option.weight, choice.none_weight) AS weight, choice.status AS status"""
    )
    return {(row["paper"], row["position"]): (row["author"], row["weight"], row["status"]) for row in rows}


def accuracy(found, truth):
    return sum(found[reference][0] == author for reference, author in truth.items()) / len(truth)
