"""Small seeded graphs of many shapes, each with its true entities."""

import random
from collections import defaultdict
from dataclasses import replace

import numpy as np

from reldc_neo4j.config import Config
from reldc_neo4j.duplicates.auto.solve import solve
from reldc_neo4j.duplicates.problem import make_problem
from reldc_neo4j.evaluation.metrics import cluster_metrics
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.graph.builder import GraphBuilder


def cluster_auto(problem, precision=0.97, **options):
    return solve(problem, **options).clustering(precision)


class World:
    """Rules are named after their labels."""

    def __init__(self, **rules):
        self.rules, self.nodes, self.links, self.entities = rules, defaultdict(dict), [], {}

    def add(self, label, entity=None, near=(), **properties):
        node = f"n{len(self.entities)}"
        self.nodes[label][node], self.entities[node] = properties, entity or node
        self.links += [(node, other) for other in near]
        return node

    def problem(self, shuffle=0, same=None, different=None):
        shuffled = lambda rows: random.Random(shuffle).sample(list(rows), len(rows))  # noqa: E731
        config = Config(duplicates={label: {"label": label, **rule} for label, rule in self.rules.items()})
        builder, links = GraphBuilder(["LINK"]), shuffled(self.links)
        for label, nodes in self.nodes.items():
            builder.add_nodes([label], shuffled(nodes))
        builder.add_relationships("LINK", [a for a, _ in links], [b for _, b in links])
        tables = {}
        for label, rule in config.duplicates.items():
            nodes = self.nodes[label]
            columns = {name: [row.get(name) for row in nodes.values()] for name in rule.judged_properties}
            tables[label] = NodeTable(list(nodes), columns)
        return make_problem(builder.build(), config, tables, same, different)

    def score(self, problem, clustering, label):
        entities = [self.entities[problem.graph.element_ids[node]] for node in problem.rule(label).nodes]
        return cluster_metrics(clustering[label].labels, entities)

    def score_cores(self, problem, clustering, label):
        found = clustering[label]
        places = np.arange(len(found.labels))
        cores = np.where(found.cores < 0, -1 - places, found.labels * len(places) + found.cores)
        return self.score(problem, {label: replace(found, labels=cores)}, label)


class Words(random.Random):
    def word(self):
        syllables = (
            self.choice("bcdfghjklmnprstvwz") + self.choice("aeiou") for _ in range(self.randint(2, 4))
        )
        return ("".join(syllables) + self.choice(["", "n", "r", "s"])).title()

    def vocabulary(self, size):
        """Draws words, a few of them far more often than the rest."""
        words, weights = [self.word() for _ in range(size)], [1 / (rank + 5) for rank in range(size)]
        return lambda: self.choices(words, weights)[0]

    def typo(self, text, chance):
        at = self.randrange(1, len(text) - 1)
        slip = self.random() < chance and text[at - 1 : at + 2].isalpha()
        return text[:at] + self.choice(["", "x", text[at] * 2]) + text[at + 1 :] if slip else text

    def maybe(self, value, chance):
        return value if self.random() < chance else None

    def copies(self, most):
        return range(min(int(self.paretovariate(1.1)), most))


def companies(size=400, most=8, seed=0):
    world = World(Company={"match": {"name": "organization", "city": "text"}})
    draw = Words(seed)
    stem, trade, city = draw.vocabulary(3 * size), draw.vocabulary(15), draw.vocabulary(40)
    sectors = [world.add("Sector") for _ in range(8)]
    names = dict.fromkeys(f"{stem()} {trade()}" for _ in range(size))
    for name in names:
        home, sector, form = city(), draw.choice(sectors), draw.choice(["Inc.", "Ltd", "GmbH"])
        board = [world.add("Director") for _ in range(3)]
        for _ in draw.copies(most):
            written = draw.choice([name, name.upper(), f"{name} {form}", f"{name}, {form}"])
            near = [sector, *draw.sample(board, draw.randint(0, 2))]
            world.add("Company", name, near, name=draw.typo(written, 0.1), city=draw.maybe(home, 0.7))
    return world, "Company"


def products(size=150, most=4, seed=0):
    """Lines of products whose names differ in a number or in one word."""
    world = World(Product={"match": {"name": "text", "sku": "code", "price": "number"}})
    draw = Words(seed)
    brands, thing = [(draw.word(), world.add("Brand")) for _ in range(12)], draw.vocabulary(20)
    for _ in range(size):
        (brand, maker), line, price = draw.choice(brands), f"{draw.word()} {thing()}", draw.randint(10, 300)
        for variant in draw.sample(draw.choice([["100", "200", "300"], ["Mini", "Pro", "Max"]]), 2):
            name, sku = f"{brand} {line} {variant}", f"S-{draw.randrange(10**7)}"
            for _ in draw.copies(most):
                written = draw.choice([name, name.lower(), f"{line} {variant} ({brand})", f"{name} new"])
                cost = round(price * draw.choice([1, 1, 0.97, 1.05]), 2)
                world.add(
                    "Product",
                    name,
                    [maker],
                    name=draw.typo(written, 0.1),
                    sku=draw.maybe(sku, 0.5),
                    price=cost,
                )
    return world, "Product"


def extracted_people(size=300, most=20, seed=0):
    """As a language model writes them: a node for each mention, in a chunk, often with an employer."""
    world = World(Person={"match": {"name": "person"}}, Firm={"match": {"name": "organization"}})
    draw = Words(seed)
    given, family = draw.vocabulary(150), draw.vocabulary(2 * size)
    firms = [f"{draw.word()} {draw.word()}" for _ in range(size // 4)]
    for person in range(1, size + 1):
        first, last, firm = given(), family(), draw.choice(firms)
        for _ in draw.copies(most):
            near = [world.add("Chunk")]
            if draw.random() < 0.7:
                near.append(world.add("Firm", firm, near, name=firm + draw.choice(["", " Inc"])))
            forms = [f"{first} {last}"] * 5 + [f"{first[0]}. {last}", f"Dr. {last}", f"{first} K. {last}"]
            world.add("Person", person, near, name=draw.typo(draw.choice(forms), 0.03))
    return world, "Person"


def customers(size=1500, most=3, seed=0):
    """No relationships, many namesakes, and households that share a family name and a postcode."""
    match = {"name": "person", "born": "date", "email": "email", "postcode": "code"}
    world, draw = World(Customer={"match": match}), Words(seed)
    given, family = draw.vocabulary(60), draw.vocabulary(100)
    for person in range(1, size + 1):
        if person % 2:
            last, postcode = family(), draw.randrange(10000, 10400)
        first, born = given(), f"{draw.randint(1940, 2005)}-{draw.randint(1, 12)}-{draw.randint(1, 28)}"
        for _ in draw.copies(most):
            world.add(
                "Customer",
                person,
                name=draw.typo(f"{draw.choice([first, first, first[0]])} {last}", 0.1),
                born=draw.maybe(born, 0.8),
                email=draw.maybe(f"{draw.choice('aaab')}{person}@example.org", 0.6),
                postcode=draw.maybe(postcode, 0.9),
            )
    return world, "Customer"


def namesakes(size=100, most=12, seed=0):
    """Each name is borne by two people, whom only their teams tell apart."""
    world, draw = World(Person={"match": {"name": "person"}}), Words(seed)
    given, family = draw.vocabulary(15), draw.vocabulary(15)
    for number in range(size):
        name = f"{given()} {family()}" if number % 2 else f"{draw.word()} {draw.word()}"
        for bearer in range(1 + number % 2):
            team = [world.add("Colleague") for _ in range(3)]
            for _ in range(draw.randint(1, most)):
                world.add("Person", f"{number}/{bearer}", draw.sample(team, 2), name=name)
    return world, "Person"


SHAPES = (companies, products, extracted_people, customers, namesakes)
