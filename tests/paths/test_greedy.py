import pytest

from tests.paths.typed_cases import weighed

# The path to ya passes few branches; the one to yb, of the same length, passes many.
LINKS = [
    link
    for side, leaves in (("a", 0), ("b", 30))
    for link in (
        ("x", "R", f"{side}1"),
        *((f"{side}{number}", "R", f"{side}{number + 1}") for number in (1, 2, 3)),
        (f"{side}4", "R", f"y{side}"),
        *(
            (f"{side}{number}", "R", f"leaf{side}{number}_{leaf}")
            for number in (1, 4)
            for leaf in range(leaves)
        ),
    )
]
CHOICES = [("x", ["ya", "yb"])]


@pytest.mark.parametrize("stop", [{"max_half_paths": 20}, {"max_expansions": 4}, {"max_paths": 1}])
def test_each_stop_condition_keeps_the_stronger_path_and_says_that_it_stopped(stop):
    (stopped,) = weighed(LINKS, CHOICES, search="greedy", iterations=1, **stop)
    assert stopped.strengths.tolist() == [0.5, 0]
    assert not stopped.complete[0]


def test_without_a_stop_it_finds_every_path():
    (ample,) = weighed(LINKS, CHOICES, search="greedy", iterations=1)
    assert ample.strengths == pytest.approx([0.5, 0.5 / 31**2])
    assert ample.complete[0]


def test_the_length_stops_it_too_and_leaves_it_complete():
    (short,) = weighed(LINKS, CHOICES, search="greedy", iterations=1, max_length=4)
    assert not short.strengths.any()
    assert short.complete[0]
