from types import SimpleNamespace

from reldc_neo4j.profiling.hints import share_a_stem
from reldc_neo4j.profiling.label_groups import group_labels


def test_a_function_word_is_no_shared_stem():
    assert share_a_stem("has_director", "DIRECTED")
    assert not share_a_stem("has_owner", "HAS_TAG")


def test_a_group_of_labels_keeps_their_order():
    def index(label, names):
        profile = SimpleNamespace(name=SimpleNamespace(name="name", kind="text"), count=len(names))
        return SimpleNamespace(label=label, names=names, profile=profile)

    north, south = ([f"{side} {number}" for number in range(40)] for side in ("north", "south"))
    indexes = [index("A", north), index("B", south[:30]), index("C", north[:10] + south[:10])]
    assert [[one.label for one in group] for group in group_labels(indexes, {"A", "B", "C"})] == [
        ["A", "B", "C"]
    ]
