"""Graphs as a language model extracts them from texts."""

from collections import Counter

from scripts.starting_model.attributes import draw_attributes
from scripts.starting_model.language import Language
from scripts.starting_model.names import Organizations, People, Titles
from scripts.starting_model.world import MOST_NODES, World, draw_noise, draw_size


def extraction(rng: Language) -> World:
    """A node for each entity in each document, and the facts that the document states."""
    size, noise = draw_size(rng, 0.25, 900), draw_noise(rng) * rng.choice([0.1, 0.3, 1])
    names = rng.choice([People, Organizations, Titles, Titles])(rng, size, noise)
    world = World(
        rng, size, noise, names, draw_attributes(rng, size, noise, rng.choice([0, 0, 0, 1]), names.kind)
    )
    world.invent_entities(rng.rate(0.6, 0.1) + 0.08, isinstance(names, People))
    numbers = range(len(world.entities))
    # What is much in the news has parts and namesakes that are named after it.
    relatives = Counter(id(entity.relative) for entity in world.entities)
    order = iter(
        sorted(numbers, key=lambda number: rng.random() / (1 + 5 * relatives[id(world.entities[number])]))
    )
    popular = rng.zipf(len(numbers), lambda: next(order), rng.scale(0.5, 6))
    facts, stated, repeats = _facts(world, popular), rng.uniform(0.1, 0.9), rng.rate(0.2, 0.6)
    longest, wanted, has_chunks = rng.randint(2, 12), min(size * rng.scale(1, 6), MOST_NODES), rng.chance(0.8)
    while len(world.truth) < wanted:
        topics = [
            popular() if rng.chance(0.5) else rng.choice(numbers) for _ in range(rng.randint(1, longest))
        ]
        told = [(number, *fact) for number in set(topics) for fact in facts[number] if rng.chance(stated)]
        named = sorted({*topics, *(other for _, _, other in told)})
        nodes = {number: world.write_record(number, len(world.truth)) for number in named}
        again = [world.write_record(number, len(world.truth)) for number in named if rng.chance(repeats)]
        for number, kind, other in told:
            world.links[f"FACT_{kind}"] += [(nodes[number], nodes[other])] * (
                number != other and rng.chance(0.8)
            )
        if has_chunks:
            document = world.add("Document")
            world.links["IN"] += [(node, document) for node in (*nodes.values(), *again)]
    return world


def _facts(world: World, popular) -> list[list[tuple[int, int]]]:
    """For each entity, types and other entities. A relative is often a part of the other, with its facts."""
    rng, types = world.rng, int(world.rng.scale(1.5, 30))
    number_of = {id(entity): number for number, entity in enumerate(world.entities)}
    facts = [
        [(min(rng.randrange(types), rng.randrange(types)), popular()) for _ in range(rng.randint(0, 4))]
        for _ in world.entities
    ]
    for own, entity in zip(facts, world.entities, strict=True):
        if entity.relative and rng.chance(0.6):
            kin = number_of[id(entity.relative)]
            own += [(0, kin)] * rng.chance(0.6) + facts[kin][:2]
    return facts


def several_labels(rng: Language) -> World:
    """One rule over several sorts of thing. A sort may have two labels, and two sorts may share a name."""
    size, noise = int(rng.scale(8, 300)), rng.choice([0, 0, 0.05, 0.3])
    sorts = [
        rng.choice([People, Organizations, Titles, Titles])(rng, size, noise)
        for _ in range(rng.randint(2, 4))
    ]
    world = World(rng, size, noise, sorts[0], {})
    homonyms, entities = rng.scale(0.01, 0.1), {}
    for _ in range(size):
        sort = rng.randrange(len(sorts))
        name = rng.choice(list(entities))[1] if entities and rng.chance(homonyms) else sorts[sort].invent()
        entities[sort, name] = []
    second_label = [rng.choice([0, 0, 0.05, 0.2, 0.5]) for _ in sorts]
    mislabelled, duplicated = rng.rate(0.15, 0.7), rng.choice([0.03, 0.1, 0.2, 0.4, 0.8])
    for (sort, name), nodes in entities.items():
        for _ in range(1 + rng.chance(duplicated) * int(1 + rng.expovariate(1.5))):
            shown = rng.randrange(len(sorts)) if rng.chance(mislabelled) else sort
            # An extractor often makes a second node just because it chose the other label.
            is_second = second_label[shown] and rng.chance(0.6 if len(nodes) == 1 else second_label[shown])
            text = sorts[sort].write(name) if len(name) > 1 else name[0]
            nodes.append(world.add(f"Sort{shown}{'b' if is_second else 'a'}", name=text))
            world.truth[nodes[-1]] = (sort, name)
    world.rules = {"Thing": {"labels": sorted(world.nodes), "match": {"name": "text"}}}
    _link_sorts(world, entities, len(sorts))
    return world


def _link_sorts(world: World, entities: dict, count: int) -> None:
    """Each sort has relationships to some others."""
    rng, is_typed, stated = world.rng, world.rng.chance(0.7), world.rng.uniform(0.4, 1)
    for kind in range(rng.choice([0, 1, 2, 2, 3, 4, 6])):
        start, end, share = rng.randrange(count), rng.randrange(count), rng.uniform(0.4, 1)
        ends = [nodes for (sort, _), nodes in entities.items() if sort == end]
        for (sort, _), nodes in entities.items():
            if sort == start and ends and rng.chance(share) and (others := rng.choice(ends)) is not nodes:
                links = [(node, rng.choice(others)) for node in nodes if rng.chance(stated)]
                world.links[f"FACT_{kind * is_typed}"] += links
