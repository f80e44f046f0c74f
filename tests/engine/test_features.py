import numpy as np
import pytest

from reldc_neo4j.engine.features import FeatureFamily, feature_mismatch


@pytest.fixture
def family():
    family = FeatureFamily("lengths")

    @family.feature
    def scale(pairs, statistics):
        return statistics

    @family.of_each_side
    def length(pairs, statistics):
        return pairs

    @family.several("sum", "product")
    def combined(pairs, statistics):
        return [pairs.sum(axis=1), pairs.prod(axis=1)]

    return family


def test_a_table_has_a_named_column_for_each_feature(family):
    assert family.names == ["scale", "length: lower", "length: higher", "combined: sum", "combined: product"]
    assert family.table(2, np.array([[3, 2], [4, 5]]), 9).tolist() == [[9, 2, 3, 5, 6], [9, 4, 5, 9, 20]]


def test_a_name_is_given_once(family):
    def scale(pairs, statistics):
        return 0

    with pytest.raises(ValueError, match="two features that are called scale"):
        family.feature(scale)


@pytest.mark.parametrize(
    ("stored", "mismatch"),
    [
        ({"text": ["a", "b"]}, None),
        ({"text": ["a"]}, "it lacks the text feature 'b'"),
        ({}, "it lacks the text feature 'a'"),
        ({"text": ["a", "b"], "image": ["c"]}, "it has the unknown image feature 'c'"),
        ({"text": ["b", "a"]}, "its text features are in another order"),
    ],
)
def test_a_mismatch_names_the_feature(stored, mismatch):
    assert feature_mismatch(stored, {"text": ["a", "b"]}) == mismatch
