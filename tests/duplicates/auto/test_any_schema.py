"""Evidence that no single property holds, and values of any size."""

import numpy as np
import pytest

from reldc_neo4j.duplicates.auto.fields import read_values
from reldc_neo4j.duplicates.auto.value_measures import ValueMeasurer
from reldc_neo4j.engine.statistics import Statistics
from reldc_neo4j.errors import DataError
from tests.duplicates.auto.worlds import Words, World, cluster_auto


def f1(world, label, **options):
    problem = world.problem()
    return world.score(problem, cluster_auto(problem, **options), label).f1


def test_a_value_in_the_wrong_property_still_counts():
    world, draw = World(Song={"match": {"title": "text", "artist": "text", "album": "text"}}), Words(0)
    artists, word = [f"{draw.word()} {draw.word()}" for _ in range(40)], draw.vocabulary(600)
    for song in range(1, 200):
        title, artist, album = f"{word()} {word()}", draw.choice(artists), draw.word()
        world.add("Song", song, title=title, artist=artist, album=album)
        if song % 3:
            world.add("Song", song, title=f"{artist} - {title}", album=draw.maybe(album, 0.5))
    assert f1(world, "Song") > 0.95


def test_model_numbers_join_reworded_offers_and_part_their_siblings():
    world, draw = World(Offer={"match": {"name": "text"}, "unique_per": "shop"}), Words(0)
    brand, word = draw.vocabulary(10), draw.vocabulary(100)
    for _ in range(80):
        maker, words = brand(), [word() for _ in range(5)]
        for number in draw.sample(range(100, 1000), 2):
            model = f"{words[0][:2]}-{number}".upper()
            world.add("Offer", model, name=f"{maker} {' '.join(words[:3])} {model}", shop="a")
            world.add(
                "Offer", model, name=f"{model.replace('-', '')} {' '.join(words[2:])} by {maker}", shop="b"
            )
    assert f1(world, "Offer") > 0.95


def test_merged_neighbours_suggest_pairs_whose_names_have_nothing_in_common():
    world, draw = World(Topic={"match": {"name": "text"}, "unique_per": "language"}), Words(0)
    nodes = []
    for topic in range(1, 301):
        name = f"{draw.word()} {draw.word()}"
        translated = name if topic % 4 else f"{draw.word()} {draw.word()}"
        nodes.append(
            [
                world.add("Topic", topic, name=text, language=side)
                for side, text in enumerate((name, translated))
            ]
        )
    for _ in range(1500):
        these, those = draw.sample(nodes, 2)
        world.links += [(these[side], those[side]) for side in (0, 1) if draw.random() < 0.85]
    assert f1(world, "Topic") > 0.95 > 0.88 > f1(world, "Topic", relationships=False)


def embedded(match):
    world, draw, rng = World(Concept={"match": match}), Words(0), np.random.default_rng(0)
    for concept in range(1, 150):
        meaning = rng.normal(1, 1, 64)
        for _ in range(1 + concept % 3):
            world.add(
                "Concept", concept, name=draw.word(), vector=(meaning + rng.normal(0, 0.25, 64)).tolist()
            )
    return world


@pytest.mark.parametrize("match", [{"vector": "embedding"}, {"name": "text", "vector": "embedding"}])
def test_an_embedding_finds_duplicates_that_share_no_word(match):
    assert f1(embedded(match), "Concept") > 0.9


@pytest.mark.parametrize(
    ("vector", "message"),
    [
        ("0.1, 0.2", "list of finite numbers"),
        ([float("nan")] * 64, "list of finite numbers"),
        ([1.0], "on another"),
    ],
)
def test_a_broken_embedding_is_named(vector, message):
    world = embedded({"vector": "embedding"})
    world.add("Concept", vector=vector)
    with pytest.raises(DataError, match=message):
        cluster_auto(world.problem())


@pytest.mark.parametrize("length", [300, 3000])
def test_long_texts_that_are_nearly_equal_are_found(length):
    world, draw = World(Text={"match": {"text": "text"}}), Words(0)
    words = [draw.word() for _ in range(length)]
    for _ in range(40):
        world.add(
            "Text", "one", text=" ".join(draw.word() if draw.random() < 0.01 else word for word in words)
        )
    assert f1(world, "Text") == 1


@pytest.mark.parametrize("kind", ["person", "organization"])
def test_nodes_with_thousands_of_aliases(kind):
    world, draw = World(Thing={"match": {"names": kind}}), Words(0)
    for thing in range(1, 11):
        aliases = [f"{draw.word()} {draw.word()}" for _ in range(2200)]
        for _ in range(2):
            world.add("Thing", thing, names=draw.sample(aliases, 2000))
    assert f1(world, "Thing") == 1


@pytest.mark.parametrize(("numbers", "is_typo"), [(range(1000, 1040), False), (range(1000, 9000, 211), True)])
def test_a_near_code_is_a_typo_unless_codes_are_running_numbers(numbers, is_typo):
    codes = [f"AB{number}" for number in (*numbers, 1041, 1042)]
    world = World(Item={"match": {"code": "code"}})
    for code in codes:
        world.add("Item", code=code)
    values = read_values(world.problem().rules[0])
    measurer, spellings = ValueMeasurer(values, 0, map), [text.upper() for text in values.fields[0].spellings]
    pair = np.array([sorted(spellings.index(code) for code in codes[-2:])])
    agreement = measurer.measure(
        pair, measurer.information(np.arange(len(codes)), Statistics())[0]
    ).agreement[0]
    assert (agreement >= 0.6) == is_typo
