import numpy as np

from reldc_neo4j.compute.keys import KeyIndex, TextList, text_keys


def test_texts_that_differ_little_get_different_keys():
    texts = [f"{prefix}{number}" for prefix in ("", "4:8c2f-41d7:", "\0") for number in range(100_000)]
    assert len(np.unique(text_keys(["", *texts]))) == len(texts) + 1


def test_texts_come_back_whole_and_are_found_by_their_keys():
    texts = ["", "Zoë", "\ud800", "名前"]
    assert TextList.of(texts).take(np.array([3, 0, 2, 1])) == ["名前", "", "\ud800", "Zoë"]
    assert KeyIndex.of(text_keys(texts)).find(text_keys(["Zoë", "Zoe", ""])).tolist() == [1, -1, 0]
