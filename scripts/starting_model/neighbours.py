"""Relationships for the records of a generated graph."""

from scripts.starting_model.names import Organizations, People, Titles
from scripts.starting_model.world import World


def add_tags(world: World, label: str, inherited: float | None = None) -> None:
    """Such as a birthplace, a brand or authors: either shared nodes, or a copy for each record."""
    rng = world.rng
    names = rng.choice([People, Organizations, Titles])(rng, world.size, world.noise)
    draw = rng.zipf(rng.scale(3, 20 * world.size), names.invent, rng.scale(1, 50))
    count, shown, inherited = rng.choice([1, 1, 1, 3, 5]), 1 - rng.rate(0.8), inherited or rng.random()
    # Some neighbours say nothing of the entity, as the file that a record came from.
    changed = 1.0 if rng.chance(0.15) else rng.rate(0.7) * min(3 * world.noise + 0.05, 1)
    are_copied, shared, own = rng.chance(0.3) and len(world.truth) < 1200, {}, {}
    if are_copied:
        world.rules[label] = {"match": {"name": names.kind}}
    for entity in world.entities:
        tags = [draw() for _ in range(rng.randint(1, count))]
        if entity.relative and rng.chance(inherited * (0.35 if entity.name == entity.relative.name else 1)):
            tags = own[id(entity.relative)][: rng.randint(1, count)] + tags[1:] * rng.chance(0.6)
        own[id(entity)] = tags
        for node in entity.nodes.values():
            for tag in dict.fromkeys(
                draw() if rng.chance(changed) else tag for tag in tags if rng.chance(shown)
            ):
                if are_copied:
                    other = world.add(label, tag, name=names.write(tag))
                else:
                    other = shared[tag] = shared.get(tag) or world.add(label, name=" ".join(tag))
                world.links[f"HAS_{label}"].append((node, other))


def add_reports(world: World) -> None:
    """Each record is mentioned in a report or two. One report often speaks of two relatives."""
    rng = world.rng
    reports = [world.add("Report") for _ in range(int(len(world.truth) * rng.scale(0.1, 1)) + 1)]
    most, compared, repeated, first = rng.randint(1, 3), rng.choice([0.3, 0.8, 1]), rng.rate(0.8, 0.6), {}
    for entity in world.entities:
        for node in entity.nodes.values():
            own = rng.choices(reports, k=rng.randint(1, most))
            if id(entity) in first and rng.chance(repeated):
                own[0] = first[id(entity)][0]
            elif id(entity) not in first and entity.relative and rng.chance(compared):
                own = first[id(entity.relative)]
            first.setdefault(id(entity), own)
            world.links["MENTIONS"] += [(report, node) for report in dict.fromkeys(own)]


def add_circles(world: World) -> None:
    """Each entity has neighbours of its own, such as a team, and each mention names some of them."""
    rng = world.rng
    named, strays, most, everyone = rng.uniform(0.3, 0.9), rng.rate(0.3, 0.4), rng.randint(2, 8), []
    for entity in world.entities:
        everyone += (circle := [world.add("Contact") for _ in range(rng.randint(2, most))])
        for node in entity.nodes.values():
            contacts = {
                rng.choice(everyone if rng.chance(strays) else [one]) for one in circle if rng.chance(named)
            }
            world.links["WITH"] += [(node, contact) for contact in sorted(contacts)]


def add_relations(world: World, by_source: bool) -> None:
    """Facts between entities, of which each record states some, as in a knowledge graph."""
    rng, entities, facts = world.rng, world.entities, {}
    popular = rng.zipf(len(entities), lambda: rng.choice(entities), rng.scale(1, 30))
    degree, stated, types, kin = (
        rng.scale(0.5, 6),
        rng.uniform(0.15, 0.9),
        int(rng.scale(1, 12)),
        rng.random(),
    )
    for entity in entities:
        own = [(rng.randrange(types), popular()) for _ in range(int(rng.expovariate(1 / degree) + 0.7))]
        if entity.relative:
            own += [fact for fact in facts[id(entity.relative)] if rng.chance(kin / 2)]
            own += [(0, entity.relative)] * rng.chance(kin / 2)
        facts[id(entity)] = own
        for source, node in entity.nodes.items():
            for kind, other in own:
                end = other.nodes.get(source) if by_source else rng.choice(list(other.nodes.values()))
                if end and other is not entity and rng.chance(stated):
                    world.links[f"FACT_{kind}"].append((node, end))
