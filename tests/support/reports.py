"""Seeded reports that name places of one region each. Most names recur in other regions."""

import random
from dataclasses import dataclass

import numpy as np

from benchmarks.resolve_data import decisions_of, make_case, score, true_targets
from reldc_neo4j import ResolveSettings, parse_config
from reldc_neo4j.files.graph_files import GraphFiles
from reldc_neo4j.references.train import train
from reldc_neo4j.references.weigh import weigh

RULE = """[references.places]
context = "Report"
property = "places"
target = "Place"
match = { name = "text" }
relationship = "NAMES"
"""
_SYLLABLES = ["ka", "lor", "mi", "nur", "pe", "ros", "tu", "vin", "zo", "gal", "bek", "dra"]


class SmallGraph:
    def __init__(self):
        self.files, self.truth, self._places = GraphFiles(), {}, {}

    def add(self, label, key, **properties):
        self._places[key] = self.files.add_node(label, {"id": key} | properties)

    def link(self, start, kind, end):
        self.files.add_relationship(self._places[start], self._places[end], kind)

    def report(self, key, meant, **properties):
        """`meant` holds a (text, target) for each reference; the target of a newcomer is empty."""
        self.add("Report", key, places=[text for text, _ in meant], **properties)
        self.truth |= {(key, position): target for position, (_, target) in enumerate(meant)}

    def resolve(self, rule=RULE):
        case, settings = make_case(self.files, parse_config(rule)), ResolveSettings()
        model = train(case.task, settings).model
        *_, iteration = weigh(case.task, settings, model)
        return Resolved(case, model, iteration, decisions_of(case, iteration), self.truth)


@dataclass
class Resolved:
    case: object
    model: object
    iteration: object
    decisions: object
    truth: dict

    @property
    def scores(self):
        return score(self.case, self.truth, self.decisions)

    @property
    def is_newcomer(self):
        return true_targets(self.case, self.truth) < 0

    def row(self, context, position=0):
        references, node = self.case.references, self.case.graph.numbers([context])[0]
        return np.flatnonzero((references.choices.contexts == node) & (references.positions == position))[0]

    def weights(self, context, position=0):
        choices, ids = self.case.references.choices, self.case.graph.element_ids
        places = np.flatnonzero(choices.owners == self.row(context, position))
        return {ids[choices.options[place]]: self.iteration.weights[place] for place in places}


def reports(linked=0, *, regional=True, by_size=False, short=0.0, newcomers=0.0, twice=0.0, seed=0):
    """`linked` reports have their links already. The share `short` of the texts is a name's first word."""
    rng, graph, regions = random.Random(seed), SmallGraph(), []
    words = sorted({"".join(rng.sample(_SYLLABLES, 4)).title() for _ in range(400)})
    rng.shuffle(words)
    names = [f"{word} {words[-1 - number % 9]}" for number, word in enumerate(words[:80])]
    for region in range(16):
        graph.add("Region", f"r{region}")
        regions.append(
            [
                (f"p{region}-{n}", name, int(10 ** rng.uniform(2, 6)))
                for n, name in enumerate(rng.sample(names, 20))
            ]
        )
        for key, name, size in regions[-1]:
            graph.add("Place", key, name=name, inhabitants=size)
            graph.link(key, "IN", f"r{region}")
    everywhere = [place for region in regions for place in region]
    for number in range(linked + 200):
        pool = rng.choice(regions) if regional else everywhere
        places = sorted(set(rng.choices(pool, [size if by_size else 1 for *_, size in pool], k=5)))
        if number < linked:
            graph.add("Report", f"d{number}")
            for key, *_ in places:
                graph.link(f"d{number}", "NAMES", key)
            continue
        meant = [(name.split()[0] if rng.random() < short else name, key) for key, name, _ in places]
        meant += [(places[0][1].split()[0], places[0][0])] * (rng.random() < twice)
        meant += [("".join(rng.sample("qwxjyfh", 6)).title(), "")] * (rng.random() < newcomers)
        graph.report(f"d{number}", meant)
    return graph
