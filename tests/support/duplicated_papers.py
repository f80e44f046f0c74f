"""A seeded graph with work for every command: authors given as text, and papers and venues stored twice."""

import random

CONFIG = """
[graph]
key = "id"

[references.authors]
context = "Paper"
property = "authors"
target = "Author"
match = { name = "person" }
relationship = "WROTE"
direction = "from_target"

[duplicates.papers]
label = "Paper"
match = { title = "text" }
keep = { source = "all" }

[duplicates.venues]
label = "Venue"
match = { name = "organization" }
"""


def load_papers(database, count):
    rng = random.Random(0)

    def word():
        return "".join(rng.choice("bdfgklmnprstvz") + rng.choice("aeiou") for _ in range(4)).title()

    names = [(first, last) for last in (word() for _ in range(count // 4)) for first in ("Anna", "Adam")]
    papers = []
    for number in range(count):
        group = rng.randrange(len(names))
        team = sorted({(group + 2 * step) % len(names) for step in rng.sample(range(4), 3)})
        title, venue = " ".join(word() for _ in range(4)), word()
        for source in ("a", "b")[: rng.randint(1, 2)]:
            texts = [
                f"{rng.choice([first, first[0]])} {last}" for first, last in (names[n] for n in team[1:])
            ]
            values = {"id": f"p{number}{source}", "title": title, "source": source, "authors": texts}
            papers.append({"values": values, "venue": venue, "lead": team[0]})
    database.driver.execute_query(
        """UNWIND range(0, size($names) - 1) AS n CREATE (author:Author {id: 'a' + n, name: $names[n]})
        WITH collect(author) AS authors UNWIND $papers AS given
        WITH given, authors[given.lead] AS lead
        CREATE (lead)-[:WROTE]->(paper:Paper)-[:IN]->(:Venue {id: 'v' + given.values.id, name: given.venue})
        SET paper = given.values""",
        names=[" ".join(name) for name in names],
        papers=papers,
        database_=database.name,
    )
