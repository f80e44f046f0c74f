"""Generates graphs with known duplicates. Each seed draws its own schema, size and noise."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Literal

from benchmarks.dedupe_data import LabelledGraph
from reldc_neo4j.config import Config
from scripts.starting_model.attributes import draw_attributes
from scripts.starting_model.language import Language
from scripts.starting_model.names import Name, Organizations, Passages, People, Products, Titles

# Relatives in a graph of "variants" share nearly all but a word of their name. A "handful" shows no rates.
Style = Literal["any", "variants", "handful"]

_MOST_NODES = 2500
_SHAPES = {
    "table": [People, People, People, Organizations, Organizations, Titles, Titles, Products],
    "sources": [People, Organizations, Titles, Titles, Products, Products],
    "extraction": [People, Organizations, Titles],
    "mentions": [People, People, People, Organizations, Products],
    "catalogue": [Products, Products, Products, Titles, Titles, Organizations, People],
    "passages": [Passages],
    "documents": [People, People, People, Organizations, Titles],
}
_OF_ONE_ENTITY = ("identifier", "email", "born", "vector", "pages")
_MOVABLE = ("employer", "city", "address", "postcode", "phone", "email")


@dataclass
class Entity:
    name: Name
    values: dict
    relative: "Entity | None"
    nodes: dict[int, str] = field(default_factory=dict)  # by source, or by a running number
    phases: list[dict] = field(default_factory=list)  # the values in each period of its life


def generate(seed: int, style: Style = "any") -> LabelledGraph:
    return _Generator(Language(seed), style).graph()


class _Generator:
    def __init__(self, rng: Language, style: Style) -> None:
        self.rng, self.style = rng, style
        self.size = int(rng.scale(1.6, 25) if rng.chance(0.68) else rng.scale(30, 700))
        self.noise = rng.choice([0.0, 0.05, 0.2, 0.5, 1.0]) * rng.uniform(0.5, 1)
        self.shape = rng.choices(list(_SHAPES), [4.5, 2.5, 1.8, 1.3, 3, 0.35, 2.5])[0]
        if style == "variants":
            self.shape, self.size = "catalogue", int(rng.scale(4, 250))
        elif style == "handful":
            self.shape, self.size, self.noise = "table", rng.randint(3, 12), rng.choice([0, 0.05, 0.15])
        # A catalogue is tidy, and full of variants that differ in one word.
        self.noise *= 0.1 if self.shape == "catalogue" else 1
        self.size = int(rng.scale(1, 10)) if self.shape == "passages" else self.size
        self.is_table = self.shape in ("table", "sources", "catalogue")
        self.names = rng.choice(_SHAPES[self.shape])(rng, self.size, self.noise)
        counts = [0, 0, 1, 1, 2, 3, 4, 5, 6] if self.is_table else [0, 0, 0, 1, 1, 2]
        counts = {"any": counts, "variants": [0, 1, 1, 2, 2, 3], "handful": [0, 0, 0, 0, 1, 2]}[style]
        self.attributes = draw_attributes(rng, self.size, self.noise, rng.choice(counts))
        for name, attribute in self.attributes.items():
            if style == "variants" and name not in _OF_ONE_ENTITY:
                attribute.inherited = rng.choice([0.7, 1, 1])
        self.sources = rng.choice([2, 2, 2, 3, 5]) if self.shape == "sources" else 0
        self.slips, self.copied = rng.rate(0.5, 0.1) * self.noise + 0.005, rng.rate(0.6)
        self.unnamed = rng.rate(0.1, 0.7) * bool(self.attributes)
        # Beside an embedding, a name may be a paraphrase that shares no word with the others.
        self.renamed = (
            rng.choice([0, 0, 0.3, 1]) if "vector" in self.attributes else rng.rate(0.1, 0.7) * self.noise
        )
        self.unnamed = 1.0 if self.renamed == 1 and rng.chance(0.4) else self.unnamed
        self.nodes, self.links, self.truth = defaultdict(list), defaultdict(list), {}
        self.rules = {
            "Thing": {
                "match": {"name": self.names.kind} | {name: one.kind for name, one in self.attributes.items()}
            }
        }
        self.entities: list[Entity] = []

    def graph(self) -> LabelledGraph:
        rng = self.rng
        self._invent_entities()
        if self.shape == "extraction":
            self._extract()
        elif self.shape == "documents":
            self._write_documents()
        else:
            self._write_records()
        if self.sources and rng.chance(0.8):
            self.rules["Thing"]["unique_per"] = "source"
        for number in range(rng.choice([0, 0, 0, 1, 1, 2, 3] if self.is_table else [0, 0, 1])):
            self._add_neighbours(f"Tag{number}")
        if self.shape == "mentions":
            self._add_circles()
        if self.is_table and rng.chance(0.25):
            self._add_relations()
        if self.style == "handful" and rng.chance(0.15):
            self._add_aliases()
        elif isinstance(self.names, People) and rng.chance(0.15):
            self._split_names()
        elif self.shape in ("table", "mentions") and rng.chance(0.2):
            self._add_confused_records()
        config = Config(
            graph={"key": "id"},
            duplicates={label: {"label": label, **rule} for label, rule in self.rules.items()},
        )
        graph = LabelledGraph(config, dict(self.nodes), dict(self.links), self.truth)
        return (
            graph.scrambled(rng.randrange(1000))
            if "vector" not in self.attributes and rng.chance(0.12)
            else graph
        )

    def _add(self, label: str, entity: object = None, **properties: object) -> str:
        node = f"{label}-{len(self.nodes[label])}"
        self.nodes[label].append({"id": node, **properties})
        if entity is not None:
            self.truth[node] = (label, entity)
        return node

    def _invent_entities(self) -> None:
        rng, related, taken = (
            self.rng,
            self.rng.rate(0.8, 0.1) * (0.2 if self.shape == "documents" else 1) + 0.03,
            set(),
        )
        if self.shape == "catalogue" or (self.shape != "documents" and rng.chance(0.15)):
            related = rng.uniform(0.3, 0.7)
        related = rng.uniform(0.1, 0.35) if self.style == "handful" else related
        repeated = rng.rate(0.8, 0.2) * (self.shape == "mentions")
        mobility = rng.rate(0.7, 0.2 if self.shape == "documents" else 0.6)
        # People do not choose their names to differ. Branches of a chain have one name too.
        namesakes = 1.0 if isinstance(self.names, People) else rng.rate(0.6, 0.4) * bool(self.attributes)
        namesakes *= self.shape != "catalogue" or isinstance(self.names, People)
        while len(self.entities) < self.size:
            relative = rng.choice(self.entities) if self.entities and rng.chance(related) else None
            relative = relative and (relative.relative if relative.relative and rng.chance(0.6) else relative)
            name = self.names.relative(relative.name) if relative else self.names.invent()
            if self.entities and rng.chance(repeated / 2):
                name = rng.choice(self.entities[: self.size // 3 + 1]).name
            elif relative and namesakes < 1 and rng.chance(namesakes / 2):
                name = relative.name
            elif not name or (name in taken and not rng.chance(namesakes)):
                continue
            taken.add(name)
            values, household = {}, rng.random()
            for own, attribute in self.attributes.items():
                inherits = (
                    relative
                    and (household if own in ("address", "postcode", "city") else rng.random())
                    < attribute.inherited
                )
                values[own] = relative.values[own] if inherits else attribute.invent(name, values)
            if relative and "vector" in values and rng.chance(0.6):
                values["vector"] = [x + rng.gauss(0, 0.9) for x in relative.values["vector"]]
            phases = [values]
            while rng.chance(mobility) and len(phases) < 4:
                phases.append(
                    values
                    | {own: one.invent(name, {}) for own, one in self.attributes.items() if own in _MOVABLE}
                )
            self.entities.append(Entity(name, values, relative, phases=phases))

    def _write_records(self) -> None:
        rng = self.rng
        share = rng.choice([0, 0.02, 0.08, 0.2, 0.4, 0.7, 1, 1] if self.size > 25 else [0, 0.3, 0.5, 0.7, 1])
        spread = rng.choice(["pairs", "pairs", "few", "skewed", "many"])
        if self.shape in ("mentions", "passages"):
            share, spread = rng.uniform(0.7, 1), rng.choice(["skewed", "many", "many"])
        elif self.style == "handful":
            share, spread = rng.choice([0.1, 0.25, 0.5]), rng.choice(["pairs", "pairs", "few"])
        most = rng.randint(3, 14 if self.size > 3 else 40)
        for number in range(len(self.entities)):
            copies = {
                "pairs": 2,
                "few": 2 + int(rng.expovariate(1)),
                "skewed": min(int(2 * rng.paretovariate(0.9)), 150),
                "many": rng.randint(2, most),
            }[spread]
            copies = copies if rng.chance(share) and len(self.truth) < _MOST_NODES else 1
            for source in (
                rng.sample(range(self.sources), min(copies, self.sources)) if self.sources else range(copies)
            ):
                self._write_record(number, source)

    def _write_record(self, number: int, source: int, phase: int | None = None) -> str:
        rng, entity = self.rng, self.entities[number]
        phase = rng.randrange(len(entity.phases)) if phase is None else phase
        row = {
            own: one.write(rng, entity.name, entity.phases[phase], own)
            for own, one in self.attributes.items()
        }
        name = self.names.write(self.names.invent() if rng.chance(self.renamed) else entity.name)
        row["name"] = None if rng.chance(self.unnamed) else rng.slip(name) if rng.chance(self.slips) else name
        # Records are often copied from each other, faults included.
        if entity.nodes and rng.chance(self.copied):
            earlier = self.nodes["Thing"][int(rng.choice(list(entity.nodes.values())).partition("-")[2])]
            row |= {own: earlier[own] for own in row if rng.chance(0.8)}
        node = entity.nodes[source] = self._add("Thing", number, source=source, **row)
        return node

    def _extract(self) -> None:
        """As from texts: a node for each entity in each document, and the facts that the document states."""
        rng, numbers = self.rng, range(len(self.entities))
        order = iter(rng.sample(numbers, len(numbers)))
        popular = rng.zipf(len(numbers), lambda: next(order), rng.scale(0.7, 10))
        types, stated, repeats = int(rng.scale(1.5, 30)), rng.uniform(0.1, 0.9), rng.rate(0.2, 0.6)
        number_of = {id(entity): number for number, entity in enumerate(self.entities)}
        facts = [
            [(min(rng.randrange(types), rng.randrange(types)), popular()) for _ in range(rng.randint(0, 4))]
            for _ in numbers
        ]
        for number, entity in enumerate(self.entities):
            if entity.relative and rng.chance(0.5):
                kin = number_of[id(entity.relative)]
                facts[number] += [(0, kin), *facts[kin][:1]]
        longest, wanted, has_chunks = (
            rng.randint(2, 12),
            min(len(numbers) * rng.scale(1, 6), _MOST_NODES),
            rng.chance(0.8),
        )
        while len(self.truth) < wanted:
            topics = [
                popular() if rng.chance(0.5) else rng.choice(numbers) for _ in range(rng.randint(1, longest))
            ]
            told = [(number, *fact) for number in set(topics) for fact in facts[number] if rng.chance(stated)]
            named = sorted({*topics, *(other for _, _, other in told)})
            nodes = {number: self._write_record(number, len(self.truth)) for number in named}
            again = [self._write_record(number, len(self.truth)) for number in named if rng.chance(repeats)]
            for number, kind, other in told:
                self.links[f"FACT_{kind}"] += [(nodes[number], nodes[other])] * (
                    number != other and rng.chance(0.8)
                )
            if has_chunks:
                document = self._add("Document")
                self.links["IN"] += [(node, document) for node in (*nodes.values(), *again)]

    def _add_circles(self) -> None:
        """Each entity has neighbours of its own, such as a team, and each mention names some of them."""
        rng, named, strays = self.rng, self.rng.uniform(0.3, 0.9), self.rng.rate(0.3, 0.4)
        most, everyone = rng.randint(2, 8), []
        for entity in self.entities:
            everyone += (circle := [self._add("Contact") for _ in range(rng.randint(2, most))])
            for node in entity.nodes.values():
                contacts = {
                    rng.choice(everyone if rng.chance(strays) else [one])
                    for one in circle
                    if rng.chance(named)
                }
                self.links["WITH"] += [(node, contact) for contact in sorted(contacts)]

    def _add_aliases(self) -> None:
        """An entity goes by several names, and each of its records lists some."""
        rng, count, listed = self.rng, self.rng.choice([1, 1, 3, 20]), self.rng.uniform(0.4, 0.9)
        rows = {row["id"]: row for row in self.nodes["Thing"]}
        for entity in self.entities:
            aliases = [self.names.write(self.names.invent()) for _ in range(rng.randint(0, count))]
            for row in (rows[node] for node in entity.nodes.values() if rows[node]["name"]):
                row["name"] = [row["name"], *(alias for alias in aliases if rng.chance(listed))]

    def _add_confused_records(self) -> None:
        """A faulty record lists the name of another entity too."""
        rows = [row for row in self.nodes["Thing"] if row["name"]]
        names = [row["name"] for row in rows]
        for row in rows:
            if self.rng.chance(0.03):
                row["name"] = [row["name"], self.rng.choice(names)]

    def _split_names(self) -> None:
        match = self.rules["Thing"]["match"]
        match |= {"name": self.rng.choice(["person", "text"]), "given": self.rng.choice(["person", "text"])}
        for row in self.nodes["Thing"]:
            given, _, row["name"] = (row["name"] or "").rpartition(" ")
            row["given"] = given

    def _add_neighbours(self, label: str) -> None:
        """Such as a birthplace, a brand or authors: either shared nodes, or a copy for each record."""
        rng = self.rng
        names = rng.choice([People, Organizations, Titles])(rng, self.size, self.noise)
        draw = rng.zipf(rng.scale(3, 20 * self.size), names.invent, rng.scale(1, 50))
        count, shown, changed, inherited = (
            rng.choice([1, 1, 1, 3, 5]),
            1 - rng.rate(0.8),
            rng.rate(0.7),
            rng.random(),
        )
        are_copied, shared, own = rng.chance(0.3) and len(self.truth) < 1200, {}, {}
        if are_copied:
            self.rules[label] = {"match": {"name": names.kind}}
        for entity in self.entities:
            fresh = [draw() for _ in range(rng.randint(1, count))]
            tags = own[id(entity)] = (
                own[id(entity.relative)][: rng.randint(1, count)] + fresh[1:]
                if entity.relative and (rng.chance(inherited) or self.style == "variants")
                else fresh
            )
            for node in entity.nodes.values():
                for tag in dict.fromkeys(
                    draw() if rng.chance(changed) else tag for tag in tags if rng.chance(shown)
                ):
                    if are_copied:
                        other = self._add(label, tag, name=names.write(tag))
                    else:
                        other = shared[tag] = shared.get(tag) or self._add(label, name=" ".join(tag))
                    self.links[f"HAS_{label}"].append((node, other))

    def _write_documents(self) -> None:
        """Each lists some entities, mostly of one community, and is about its topic. Some have copies."""
        rng = self.rng
        group_count = int(self.size / rng.scale(3, 30)) + 1
        members, skew = defaultdict(list), rng.uniform(0.8, 2.5)
        for number, entity in enumerate(self.entities):
            output = min(rng.paretovariate(skew), 100)
            for phase in range(len(entity.phases)):
                members[rng.randrange(group_count)].append((number, phase, output))
        groups, longest, guests = list(members.values()), rng.randint(2, 7), rng.rate(0.6, 0.1)
        titles, word = Titles(rng, self.size, self.noise), rng.zipf(3000)
        topics = [rng.zipf(rng.scale(10, 100), word) for _ in groups]
        venues = [self._add("Venue", name=word()) for _ in range(rng.choice([0, 0, 5, self.size // 3]))]
        repeats, titled = rng.choice([0, 0, 0, 0.3, 0.6, 0.85]), rng.chance(0.75)
        details = draw_attributes(
            rng, self.size, self.noise, rng.randint(0, 3), ("year", "pages", "category")
        )
        if repeats:
            self.rules["Document"] = {
                "match": {"title": "text"} | {name: one.kind for name, one in details.items()}
            }
        if rng.chance(0.7):
            self.rules["Thing"]["distinct_within"] = ["IN"]
        wanted, editions, count = min(self.size * rng.scale(1, 6), _MOST_NODES), rng.rate(0.3), 0
        title: Name = ()
        while len(self.nodes["Thing"]) < wanted:
            # A further edition has the same authors and a like title, and is another document.
            if count and rng.chance(editions):
                title = title if details and rng.chance(0.5) else titles.relative(title)
            else:
                [group] = rng.choices(range(len(groups)), [sum(one[2] for one in own) for own in groups])
                listed = rng.choices(
                    groups[group], [one[2] for one in groups[group]], k=rng.randint(1, longest)
                )
                listed += [rng.choice(rng.choice(groups)) for _ in range(2) if rng.chance(guests)]
                title = tuple(
                    topics[group]() if rng.chance(0.5) else word() for _ in range(rng.randint(3, 10))
                )
            values, count = {name: one.invent(title, {}) for name, one in details.items()}, count + 1
            venue = venues and venues[group % len(venues) if rng.chance(0.3) else rng.randrange(len(venues))]
            for _ in range(1 + int(math.log(1 - rng.random(), repeats)) if repeats else 1):
                row = {name: one.write(rng, title, values, name) for name, one in details.items()}
                text = titles.write(title) if titled or repeats else None
                document = self._add("Document", count if repeats else None, title=text, **row)
                self.links["AT"] += [(document, venue)] * bool(venue)
                for number, phase in {number: phase for number, phase, _ in listed}.items():
                    self.links["IN"].append((self._write_record(number, len(self.truth), phase), document))

    def _add_relations(self) -> None:
        """Facts between entities, of which each record states some, as in a knowledge graph."""
        rng, entities = self.rng, self.entities
        popular = rng.zipf(len(entities), lambda: rng.choice(entities), rng.scale(1, 30))
        degree, stated, types, kin = (
            rng.scale(0.5, 6),
            rng.uniform(0.15, 0.9),
            int(rng.scale(1, 12)),
            rng.random(),
        )
        facts = {}
        for entity in entities:
            own = [(rng.randrange(types), popular()) for _ in range(int(rng.expovariate(1 / degree) + 0.7))]
            if entity.relative:
                own += [fact for fact in facts[id(entity.relative)] if rng.chance(kin / 2)] + [
                    (0, entity.relative)
                ] * rng.chance(kin / 2)
            facts[id(entity)] = own
            for source, node in entity.nodes.items():
                for kind, other in own:
                    end = other.nodes.get(source) if self.sources else rng.choice(list(other.nodes.values()))
                    if end and other is not entity and rng.chance(stated):
                        self.links[f"FACT_{kind}"].append((node, end))
