"""Graphs whose nodes are records, as from one table or from several."""

from scripts.starting_model.attributes import OF_ONE_ENTITY, draw_attributes
from scripts.starting_model.language import Language
from scripts.starting_model.names import (
    Addresses,
    Numbered,
    Organizations,
    Passages,
    People,
    Products,
    Series,
    Terms,
    Titles,
)
from scripts.starting_model.neighbours import add_circles, add_relations, add_reports, add_tags
from scripts.starting_model.world import World, draw_noise, draw_size

_SPREADS = ["pairs", "pairs", "few", "skewed", "many"]
_ATTRIBUTE_COUNTS = [0, 0, 1, 1, 2, 3, 4, 5, 6]


def _world(rng: Language, size: int, noise: float, kinds: list, counts: list[int]) -> World:
    names = rng.choice(kinds)(rng, size, noise)
    return World(rng, size, noise, names, draw_attributes(rng, size, noise, rng.choice(counts), names.kind))


def _namesakes(world: World, can_be_told_apart: bool) -> float:
    """People do not choose their names to differ. Branches of a chain have one name too."""
    if isinstance(world.names, Addresses | Products):
        return 0.0
    return 1.0 if isinstance(world.names, People) else world.rng.rate(0.6, 0.35) * can_be_told_apart


def _related(rng: Language) -> float:
    return rng.uniform(0.3, 0.7) if rng.chance(0.15) else rng.rate(0.8, 0.1) + 0.03


def _duplicated(world: World) -> float:
    return world.rng.choice(
        [0, 0.02, 0.08, 0.2, 0.4, 0.7, 1, 1] if world.size > 25 else [0, 0.3, 0.5, 0.7, 1]
    )


def _add_neighbours(world: World, relations: float, by_source: bool = False) -> None:
    for number in range(world.rng.choice([0, 0, 0, 1, 1, 2, 3])):
        add_tags(world, f"Tag{number}")
    if world.rng.chance(relations):
        add_relations(world, by_source)


def table(rng: Language) -> World:
    kinds = [People, People, People, Organizations, Organizations, Titles, Titles, Products]
    world = _world(rng, draw_size(rng, 0.35), draw_noise(rng), kinds, _ATTRIBUTE_COUNTS)
    world.invent_entities(_related(rng), _namesakes(world, bool(world.attributes)), rng.rate(0.7, 0.6))
    world.write_records(_duplicated(world), rng.choice(_SPREADS))
    _add_neighbours(world, 0.2)
    if rng.chance(0.15):
        _add_confused_records(world)
    return world


def sources(rng: Language) -> World:
    """Each source holds an entity at most once."""
    kinds = [People, Organizations, Titles, Titles, Titles, Products, Products, Products]
    world = _world(rng, draw_size(rng, 0.15, 900), draw_noise(rng), kinds, [0, 0, 0, 1, 1, 2, 2, 3, 5])
    related = rng.uniform(0.3, 0.7) if isinstance(world.names, Products) else _related(rng)
    world.invent_entities(related, _namesakes(world, bool(world.attributes)), rng.rate(0.7, 0.6))
    world.write_records(_duplicated(world), rng.choice(_SPREADS), rng.choice([2, 2, 2, 2, 3, 5]))
    if rng.chance(0.8):
        world.rules["Thing"]["unique_per"] = "source"
    _add_neighbours(world, 0.25 if world.attributes else 0.7, by_source=True)
    return world


def catalogue(rng: Language) -> World:
    """Tidy, and full of variants that share nearly all but a word of their name."""
    kinds = [Products, Products, Products, Products, Titles, Numbered, Organizations, People, Addresses]
    world = _world(
        rng, int(rng.scale(4, 300)), draw_noise(rng) * rng.choice([0.1, 0.2]), kinds, [0, 1, 1, 2, 2, 3]
    )
    for name, attribute in world.attributes.items():
        attribute.inherited = attribute.inherited if name in OF_ONE_ENTITY else rng.choice([0.7, 1, 1])
    world.invent_entities(rng.uniform(0.3, 0.7), isinstance(world.names, People))
    world.write_records(_duplicated(world), rng.choice(_SPREADS))
    for number in range(rng.choice([0, 0, 1, 1, 2])):
        add_tags(world, f"Tag{number}", inherited=1)
    return world


def listings(rng: Language) -> World:
    """Large families of products, often with one description and one price. No constraint parts them."""
    size, noise = int(rng.scale(20, 500)), rng.choice([0.05, 0.3, 0.6, 1])
    attributes = draw_attributes(
        rng, size, noise, rng.randint(0, 2), only=("description", "price", "category")
    )
    for attribute in attributes.values():
        attribute.inherited = rng.choice([0.5, 0.9, 1])
        attribute.garbled *= rng.choice([0.2, 1])
    world = World(rng, size, noise, rng.choice([Series, Series, Products])(rng, size, noise), attributes)
    world.invent_entities(rng.uniform(0.3, 0.9), 0)
    world.write_records(rng.choice([0.05, 0.2, 0.4, 0.7, 1]), rng.choice(["pairs", "pairs", "few"]))
    if rng.chance(0.4):
        add_tags(world, "Tag0", inherited=1)
    return world


def register(rng: Language) -> World:
    """Well kept: most duplicates are copies, and the few look-alikes are relatives and namesakes."""
    kinds = [*[People] * 4, *[Organizations] * 4, Titles, Titles, Numbered, Numbered, Addresses]
    world = _world(
        rng, int(rng.scale(15, 200)), rng.choice([0, 0, 0.03, 0.1]), kinds, [0, 0, 1, 1, 1, 2, 2, 3, 3, 4]
    )
    world.verbatim, tags = (
        rng.choice([0.2, 0.5, 0.7, 0.8]),
        rng.choice([0, 0, 0, 1, 2, 2] if world.attributes else [0, 0, 1, 2, 2, 3]),
    )
    for attribute in world.attributes.values():
        attribute.missing *= 0.3
    world.copied *= 0.5
    duplicated = rng.choice([0, 0.03, 0.1, 0.2, 0.3, 0.3, 0.4, 0.6])
    namesakes = _namesakes(world, False) or rng.choice([0, 0.5, 1]) * bool(
        world.attributes or (tags > 1 and duplicated >= 0.2)
    )
    repeated = rng.rate(0.15) * isinstance(world.names, People) * bool(world.attributes)
    world.invent_entities(rng.scale(0.04, 0.35), namesakes * (world.names.kind != "address"), 0, repeated)
    world.write_records(duplicated, rng.choice(["pairs", "pairs", "few"]))
    for number in range(tags):
        add_tags(world, f"Tag{number}")
    if rng.chance(0.2 if world.attributes else 0.5):
        add_reports(world)
    return world


def glossary(rng: Language) -> World:
    """Only names, and the reports that mention them."""
    world = _world(
        rng, int(rng.scale(10, 200)), rng.choice([0, 0, 0.05]), [Terms, Terms, Terms, Numbered], [0]
    )
    world.verbatim = rng.choice([0.3, 0.7, 0.9])
    world.invent_entities(rng.scale(0.04, 0.3), 0)
    world.write_records(rng.choice([0.03, 0.1, 0.2, 0.3, 0.5]), rng.choice(["pairs", "pairs", "few"]))
    if rng.chance(0.85):
        add_reports(world)
    return world


def handful(rng: Language) -> World:
    """Too few nodes to show any rate."""
    kinds = [People, People, People, Organizations, Organizations, Titles, Titles, Products]
    world = _world(rng, rng.randint(2, 12), rng.choice([0, 0.05, 0.15]), kinds, [0, 0, 0, 0, 1, 2])
    world.invent_entities(rng.uniform(0.08, 0.3), _namesakes(world, bool(world.attributes)))
    world.write_records(rng.choice([0.15, 0.3, 0.5]), rng.choice(["pairs", "pairs", "few"]))
    if rng.chance(0.4):
        _add_neighbours(world, 0.4)
    if rng.chance(0.15):
        _add_aliases(world)
    return world


def mentions(rng: Language) -> World:
    """Many records for each entity, and names that several entities bear."""
    kinds = [People, People, People, Organizations, Products]
    world = _world(rng, draw_size(rng, 0.4, 400), draw_noise(rng), kinds, [0, 0, 0, 1, 1, 2])
    world.invent_entities(_related(rng), _namesakes(world, False), rng.rate(0.7, 0.6), rng.rate(0.8, 0.2))
    world.write_records(rng.uniform(0.7, 1), rng.choice(["skewed", "many", "many"]))
    add_circles(world)
    if rng.chance(0.2):
        _add_confused_records(world)
    return world


def passages(rng: Language) -> World:
    world = _world(rng, int(rng.scale(1, 10)), draw_noise(rng), [Passages], [0, 0, 0, 1])
    world.invent_entities(_related(rng), 0)
    world.write_records(rng.uniform(0.7, 1), rng.choice(["skewed", "many", "many"]))
    return world


def _add_aliases(world: World) -> None:
    """An entity goes by several names, and each of its records lists some."""
    rng, rows = world.rng, {row["id"]: row for row in world.nodes["Thing"]}
    count, listed = rng.choice([1, 1, 3, 20]), rng.uniform(0.4, 0.9)
    for entity in world.entities:
        aliases = [world.names.write(world.names.invent()) for _ in range(rng.randint(0, count))]
        for row in (rows[node] for node in entity.nodes.values() if rows[node]["name"]):
            row["name"] = [row["name"], *(alias for alias in aliases if rng.chance(listed))]


def _add_confused_records(world: World) -> None:
    """A faulty record lists the name of another entity too."""
    rows = [row for row in world.nodes["Thing"] if row["name"]]
    names = [row["name"] for row in rows]
    for row in rows:
        if world.rng.chance(0.03):
            row["name"] = [row["name"], world.rng.choice(names)]
