import tracemalloc
from itertools import product

import numpy as np
import pytest

from reldc_neo4j.compute.arrays import places_in
from reldc_neo4j.compute.keys import KeyIndex, TextList, row_keys, text_keys


def test_texts_that_differ_little_get_different_keys():
    texts = [f"{prefix}{number}" for prefix in ("", "4:8c2f-41d7:", "\0") for number in range(100_000)]
    assert len(np.unique(text_keys(["", *texts]))) == len(texts) + 1


def test_texts_come_back_whole_and_are_found_by_their_keys():
    texts = ["", "Zoë", "\ud800", "名前"]
    assert TextList.of(texts).take(np.array([3, 0, 2, 1])) == ["名前", "", "\ud800", "Zoë"]
    assert KeyIndex.of(text_keys(texts)).find(text_keys(["Zoë", "Zoe", ""])).tolist() == [1, -1, 0]


@pytest.mark.parametrize("size", [0, 1, 40])
def test_a_value_is_found_at_its_first_place(size):
    ascending = np.sort(np.random.default_rng(size).integers(-20, 20, size))
    listed = ascending.tolist()
    expected = [listed.index(value) if value in listed else -1 for value in range(-25, 25)]
    assert places_in(ascending, np.arange(-25, 25)).tolist() == expected


@pytest.mark.parametrize("mark", ["e", "ë", "🙂"])
def test_many_texts_come_back_whole_and_take_little_more_memory_than_their_bytes(mark):
    texts = [f"{number:060}" + mark * (number % 9000 == 0) for number in range(100_000)]
    tracemalloc.start()
    try:
        listed, (_, peak) = TextList.of(texts), tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert listed.take(np.arange(len(texts))) == texts
    assert peak < 2 * len(listed.utf8)


VALUES = [
    None,
    "",
    "1",
    "None",
    "1.0",
    "[1]",
    0,
    1,
    -(2**63),
    2**63 - 1,
    1.0,
    True,
    False,
    [],
    [1],
    ["1"],
    b"1",
]


def test_rows_have_equal_keys_only_with_equal_values_of_equal_types_in_the_same_columns():
    rows = list(product(VALUES, repeat=2))
    assert len(np.unique(row_keys(zip(*rows, strict=True), len(rows)))) == len(rows)


def test_the_key_of_a_row_does_not_depend_on_the_other_rows():
    alone = [row_keys([[value], ["name"]], 1)[0] for value in VALUES]
    assert row_keys([VALUES, ["name"] * len(VALUES)], len(VALUES)).tolist() == alone
    assert not len(row_keys([[]], 0))


@pytest.mark.parametrize("count", [50, 30_000])
def test_keys_are_found_as_in_a_dict(count):
    random = np.random.default_rng(count)
    held, asked = random.permutation(2 * count)[:count] - count, random.integers(-count, count, count)
    places = {key: place for place, key in enumerate(held.tolist())}
    assert KeyIndex.of(held).find(asked).tolist() == [places.get(key, -1) for key in asked.tolist()]
