import tracemalloc

import numpy as np
import pytest

from reldc_neo4j.compute.keys import KeyIndex, TextList, text_keys


def test_texts_that_differ_little_get_different_keys():
    texts = [f"{prefix}{number}" for prefix in ("", "4:8c2f-41d7:", "\0") for number in range(100_000)]
    assert len(np.unique(text_keys(["", *texts]))) == len(texts) + 1


def test_texts_come_back_whole_and_are_found_by_their_keys():
    texts = ["", "Zoë", "\ud800", "名前"]
    assert TextList.of(texts).take(np.array([3, 0, 2, 1])) == ["名前", "", "\ud800", "Zoë"]
    assert KeyIndex.of(text_keys(texts)).find(text_keys(["Zoë", "Zoe", ""])).tolist() == [1, -1, 0]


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
