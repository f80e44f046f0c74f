import random
from typing import NamedTuple

import numpy as np
import pytest

from reldc_neo4j.engine import index_file
from reldc_neo4j.engine.index_file import load_tree, save_tree


class Rows(NamedTuple):
    starts: np.ndarray
    more: dict


TREE = Rows(
    np.arange(300).reshape(100, 3)[:, ::2],
    {"flags": np.array([True, False]), "none": np.zeros((0, 2), np.float32), "plain": [1.5, "Zoë", None]},
)


@pytest.fixture
def path(tmp_path):
    save_tree(tmp_path / "index", TREE)
    return tmp_path / "index"


def test_a_tree_comes_back_whole_and_can_be_changed_in_memory(path):
    for _ in range(2):
        loaded = load_tree(path, [Rows])
        assert repr(loaded) == repr(TREE)
        loaded.starts[:] = 0


def test_another_layout_is_refused(path):
    with pytest.raises(ValueError, match="another layout"):
        load_tree(path, [])


@pytest.mark.parametrize("always_checked", [0, 2**30])
def test_damage_anywhere_is_refused_or_harmless(path, monkeypatch, always_checked):
    monkeypatch.setattr(index_file, "_ALWAYS_CHECKED", always_checked)
    whole, rng, refused = path.read_bytes(), random.Random(0), 0
    for trial in range(400):
        place = rng.randrange(len(whole))
        path.write_bytes(whole[:place] + (rng.randbytes(4) + whole[place + 4 :]) * bool(trial % 10))
        try:
            assert repr(load_tree(path, [Rows])) == repr(TREE)
        except ValueError:
            refused += 1
    assert refused > 300
