"""Graphs of documents that each list some entities, as papers list authors and patents inventors."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate

from scripts.starting_model.attributes import draw_attributes
from scripts.starting_model.language import Language
from scripts.starting_model.names import Name, Organizations, People, Titles
from scripts.starting_model.world import MOST_NODES, World, draw_noise, draw_size

Listed = dict[int, int]  # for each entity of a document, the period of its life


def documents(rng: Language) -> World:
    """A document lists entities, mostly of one community, and is about its topic. Some have copies."""
    size, noise = draw_size(rng, 0.15, 900), draw_noise(rng)
    if is_searched := rng.chance(0.35):
        size = int(rng.scale(100, 2500))
        names = People(rng, size, noise / 10, rng.uniform(0.05, 0.3))
    else:
        names = rng.choice([People] * 6 + [Organizations, Titles])(
            rng, size, noise * rng.choice([0.1, 0.3, 1])
        )
    attributes = draw_attributes(rng, size, noise, rng.choice([0, 0, 1, 1, 2]), names.kind)
    if attributes and rng.chance(0.6):
        attributes = draw_attributes(rng, size, max(noise, 0.5), 1, only=["employer"])
    world = World(rng, size, noise / 3, names, attributes)
    world.invent_entities(rng.rate(0.16, 0.1) + 0.02, isinstance(names, People), rng.rate(0.7, 0.2))
    if rng.chance(0.7):
        world.rules["Thing"]["distinct_within"] = ["IN"]
    _write_documents(world, noise, set(names.sought) if is_searched else None)
    return world


def _write_documents(world: World, noise: float, sought: set[Name] | None) -> None:
    """With `sought`, only the documents that list one of those names."""
    rng = world.rng
    titles = Titles(rng, world.size, noise * rng.choice([0.2, 1]), length=7)
    venues = [world.add("Venue", name=rng.word()) for _ in range(rng.choice([0, 0, 5, world.size // 3]))]
    details = draw_attributes(rng, world.size, noise, rng.randint(0, 3), only=("year", "pages", "category"))
    copying = rng.choice(["none", "cited", "cited", "sources", "sources"])
    copying = "none" if sought else copying
    repeats = (
        rng.choice([0.05, 0.3, 0.6, 0.85]) if copying == "cited" else rng.choice([0, 0.03, 0.1, 0.5, 0.9])
    )
    if copying != "none":
        match = {"title": "text"} | {name: one.kind for name, one in details.items()}
        world.rules["Document"] = {"match": match} | (
            {"unique_per": "source"} if copying == "sources" else {}
        )
    is_titled, wanted = copying != "none" or rng.chance(0.75), min(world.size * rng.scale(1.5, 8), MOST_NODES)
    for number, (group, listed, title) in enumerate(_works(world, titles, bool(details))):
        if len(world.nodes["Thing"]) >= wanted or number > 10 * wanted:
            return
        if sought and world.nodes["Thing"] and not any(world.entities[one].name in sought for one in listed):
            continue
        values = {name: one.invent(title, {}) for name, one in details.items()}
        venue = venues and venues[group % len(venues) if rng.chance(0.3) else rng.randrange(len(venues))]
        if copying == "sources":
            copies = rng.sample(range(2), 1 + rng.chance(repeats))
        else:
            copies = range(1 + int(math.log(1 - rng.random(), repeats)) if copying == "cited" else 1)
        for source in copies:
            row = {name: one.write(rng, title, values, name) for name, one in details.items()}
            text = titles.write(title) if is_titled else None
            document = world.add(
                "Document", None if copying == "none" else number, title=text, source=source, **row
            )
            world.links["AT"] += [(document, venue)] * bool(venue)
            for entity, phase in listed.items():
                world.links["IN"].append((world.write_record(entity, len(world.truth), phase), document))


def _works(world: World, titles: Titles, has_details: bool) -> Iterator[tuple[int, Listed, Name]]:
    """Without end: a community, the entities and a title."""
    rng, members, everyone = world.rng, defaultdict(list), []
    group_count, skew = int(world.size / rng.scale(3, 30)) + 1, rng.uniform(0.7, 2.2)
    for number, entity in enumerate(world.entities):
        output = min(rng.paretovariate(skew), 200)
        everyone.append((number, 0, output))
        for phase in range(len(entity.phases)):
            members[rng.randrange(group_count)].append((number, phase, output))
    groups, longest, guests = list(members.values()), rng.randint(2, 7), rng.rate(0.6, 0.1)
    word, editions, sequels = rng.zipf(3000), rng.rate(0.2), rng.rate(0.5, 0.1)
    topics = [rng.zipf(rng.scale(10, 100), word) for _ in groups]
    outputs = list(accumulate(sum(one[2] for one in own) for own in groups))
    occasional, by_output = rng.rate(0.6, 0.15), list(accumulate(one[2] for one in everyone))
    while True:
        [group] = rng.choices(range(len(groups)), cum_weights=outputs)
        team = rng.choices(groups[group], [one[2] for one in groups[group]], k=rng.randint(1, longest))
        # Who writes much also writes with people and on topics that never come up again.
        if rng.chance(occasional):
            group = rng.randrange(len(groups))
            team = rng.choices(everyone, cum_weights=by_output) + rng.choices(groups[group], k=len(team) - 1)
        team += [rng.choice(rng.choice(groups)) for _ in range(2) if rng.chance(guests)]
        listed, title = {number: phase for number, phase, _ in team}, ()
        # A team goes on to write on its topic. A further edition has a like title, and is another document.
        while not title or rng.chance(sequels):
            kept = [own for own in title if rng.chance(0.4)]
            words = kept + [topics[group]() if rng.chance(0.5) else word() for _ in range(rng.randint(3, 7))]
            title = tuple(rng.sample(words, len(words)))
            yield group, listed, title
            if rng.chance(editions):
                yield group, listed, title if has_details and rng.chance(0.5) else titles.relative(title)
