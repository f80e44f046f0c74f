"""The entities of one generated graph, and the nodes and relationships that are written about them."""

from collections import defaultdict
from dataclasses import dataclass, field

from benchmarks.dedupe_data import LabelledGraph
from reldc_neo4j.config import Config
from scripts.starting_model.attributes import HOUSEHOLD, MOVABLE, Attribute
from scripts.starting_model.language import Language
from scripts.starting_model.names import Name

MOST_NODES = 2500


@dataclass
class Entity:
    name: Name
    values: dict
    relative: "Entity | None"
    nodes: dict[int, str] = field(default_factory=dict)  # by source, or by a running number
    phases: list[dict] = field(default_factory=list)  # the values in each period of its life


def draw_noise(rng: Language) -> float:
    return rng.choice([0.0, 0.05, 0.2, 0.5, 1.0, 1.0]) * rng.uniform(0.5, 1)


def draw_size(rng: Language, tiny: float, most: int = 700) -> int:
    return int(rng.scale(1.6, 25) if rng.chance(tiny) else rng.scale(30, most))


class World:
    """Its entities are written as nodes labelled Thing."""

    def __init__(
        self, rng: Language, size: int, noise: float, names, attributes: dict[str, Attribute]
    ) -> None:
        self.rng, self.size, self.noise, self.names, self.attributes = rng, size, noise, names, attributes
        self.slips, self.copied = rng.rate(0.5, 0.1) * noise + 0.005, rng.rate(0.6)
        # Beside an embedding, a name may be a paraphrase that shares no word with the others.
        self.renamed = rng.choice([0, 0, 0.3, 1]) if "vector" in attributes else rng.rate(0.1, 0.7) * noise
        self.unnamed = 1.0 if self.renamed == 1 and rng.chance(0.4) else rng.rate(0.1, 0.7) * bool(attributes)
        self.verbatim = 0.0  # the share of duplicates that are exact copies
        self.nodes, self.links, self.truth = defaultdict(list), defaultdict(list), {}
        self.rules = {
            "Thing": {"match": {"name": names.kind} | {own: one.kind for own, one in attributes.items()}}
        }
        self.entities: list[Entity] = []

    def graph(self) -> LabelledGraph:
        rules = {
            name: rule if "labels" in rule else {"label": name, **rule} for name, rule in self.rules.items()
        }
        config = Config(graph={"key": "id"}, duplicates=rules)
        return LabelledGraph(config, dict(self.nodes), dict(self.links), self.truth)

    def add(self, label: str, entity: object = None, **properties: object) -> str:
        node = f"{label}-{len(self.nodes[label])}"
        self.nodes[label].append({"id": node, **properties})
        if entity is not None:
            self.truth[node] = (label, entity)
        return node

    def invent_entities(
        self, related: float, namesakes: float, mobility: float = 0, repeated: float = 0
    ) -> None:
        """The chances that one is a relative, may have another's name, moves, and has a famous name."""
        rng, taken, tries = self.rng, set(), 0
        while len(self.entities) < self.size and (tries := tries + 1) < 20 * self.size:
            relative = rng.choice(self.entities) if self.entities and rng.chance(related) else None
            relative = relative and (relative.relative if relative.relative and rng.chance(0.6) else relative)
            name = self.names.relative(relative.name) if relative else self.names.invent()
            if self.entities and rng.chance(repeated / 2):
                name = rng.choice(self.entities[: self.size // 3 + 1]).name
            elif relative and self.names.kind != "person" and rng.chance(namesakes / 2):
                name = relative.name
            elif not name or (name in taken and not rng.chance(namesakes)):
                continue
            taken.add(name)
            phases = [values := self._invent_values(name, relative)]
            while rng.chance(mobility) and len(phases) < 4:
                moved = {own: one.invent(name, {}) for own, one in self.attributes.items() if own in MOVABLE}
                phases.append(values | moved)
            self.entities.append(Entity(name, values, relative, phases=phases))

    def _invent_values(self, name: Name, relative: Entity | None) -> dict:
        rng, values, household = self.rng, {}, self.rng.random()
        # The branches of a chain have one name, and little else in common.
        kinship = 0 if not relative else 0.35 if name == relative.name else 1
        for own, attribute in self.attributes.items():
            if (household if own in HOUSEHOLD else rng.random()) < attribute.inherited * kinship:
                values[own] = relative.values[own]
            elif relative and attribute.nearby and rng.chance(0.4):
                values[own] = attribute.nearby(relative.values[own])
            else:
                values[own] = attribute.invent(name, values)
        return values

    def write_record(self, number: int, source: int, phase: int | None = None) -> str:
        rng, entity = self.rng, self.entities[number]
        values = rng.choice(entity.phases) if phase is None else entity.phases[phase]
        row = {own: one.write(rng, entity.name, values, own) for own, one in self.attributes.items()}
        name = self.names.write(self.names.invent() if rng.chance(self.renamed) else entity.name)
        row["name"] = None if rng.chance(self.unnamed) else rng.slip(name) if rng.chance(self.slips) else name
        # Records are often copied from each other, faults included.
        if entity.nodes and ((is_verbatim := rng.chance(self.verbatim)) or rng.chance(self.copied)):
            earlier = self.nodes["Thing"][int(rng.choice(list(entity.nodes.values())).partition("-")[2])]
            row |= {own: earlier[own] for own in row if is_verbatim or rng.chance(0.8)}
        node = entity.nodes[source] = self.add("Thing", number, source=source, **row)
        return node

    def write_records(self, share: float, spread: str, sources: int = 0) -> None:
        """`share` of the entities get several records: two, a few, a skewed number, or many."""
        rng, most = self.rng, self.rng.randint(3, 14 if self.size > 3 else 40)
        for number in range(len(self.entities)):
            copies = {
                "pairs": 2,
                "few": 2 + int(rng.expovariate(1)),
                "skewed": min(int(2 * rng.paretovariate(0.9)), 150),
                "many": rng.randint(2, most),
            }[spread]
            copies = copies if rng.chance(share) and len(self.truth) < MOST_NODES else 1
            for source in rng.sample(range(sources), min(copies, sources)) if sources else range(copies):
                self.write_record(number, source)
