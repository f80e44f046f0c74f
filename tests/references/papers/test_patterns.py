import random

import numpy as np
import pytest

from reldc_neo4j.config.model import GraphSettings
from reldc_neo4j.errors import ConfigError
from tests.paths.typed_cases import random_typed_case, typed_paths, weighed

LINKS = [("p1", "CITES", "p2"), ("p3", "CITES", "p1"), ("a1", "WROTE", "p2"), ("a2", "WROTE", "p3")]
CHOICES = [("p1", ["a1", "a2"])]


def found(**patterns):
    return weighed(LINKS, CHOICES, GraphSettings(**patterns))[-1].supported.tolist()


def random_pattern(rng):
    size = rng.randint(1, 4)
    return (
        rng.choices("AB**", k=size + 1),
        rng.choices("RS**", k=size),
        rng.choices([None, None, True, False], k=size),
    )


def written(pattern):
    labels, names, ways = pattern
    arrows = {None: "-{}-", True: "-{}->", False: "<-{}-"}
    return labels[0] + "".join(
        arrows[way].format(name) + label for name, way, label in zip(names, ways, labels[1:], strict=True)
    )


def fits(pattern, steps):
    labels, names, ways = pattern
    return len(steps) == len(names) and all(
        labels[at] in ("*", *tail)
        and labels[at + 1] in ("*", *head)
        and names[at] in ("*", name)
        and ways[at] in (None, way)
        for at, (tail, name, way, head) in enumerate(steps)
    )


@pytest.mark.parametrize("search", ["exact", "greedy"])
def test_equals_brute_force(search):
    kept = 0
    for seed in range(60):
        rng, (links, choices) = random.Random(seed), random_typed_case(seed)
        allowed = [random_pattern(rng) for _ in range(12)] if seed % 3 else None
        excluded = [random_pattern(rng) for _ in range(seed % 5)]
        expected = [
            sum(
                follows
                for _, steps, _, follows in paths
                if (allowed is None or any(fits(pattern, steps) for pattern in allowed))
                and not any(fits(pattern, steps) for pattern in excluded)
            )
            for paths in typed_paths(links, choices, 5)
        ]
        patterns = GraphSettings(
            paths=allowed and list(map(written, allowed)), exclude_paths=list(map(written, excluded))
        )
        (iteration,) = weighed(links, choices, patterns, iterations=1, search=search)
        assert np.nan_to_num(iteration.strengths) == pytest.approx(expected, abs=1e-12), seed
        kept += allowed is not None and any(expected)
    assert kept > 20


def test_both_forms_and_directions():
    assert found(paths=["P-CITES-P-WROTE-A"]) == [True, True]
    assert found(paths=["P -CITES-> P <-WROTE- A"]) == [True, False]
    assert found(paths=[["P", "<-CITES", "*", "*", "A"]]) == [False, True]
    assert found(exclude_paths=[["P", "CITES->", "P", "WROTE", "A"]]) == [False, True]


@pytest.mark.parametrize("patterns", [{"paths": ["P-CITES-P-WROTE-A"]}, {"exclude_paths": ["P-LIKES-A"]}])
def test_a_path_that_is_ruled_out_does_not_use_up_the_budget(patterns):
    links = [*LINKS[::2], ("a2", "LIKES", "p1"), ("p2", "CITES", "p9")]
    (iteration,) = weighed(
        links, CHOICES, GraphSettings(**patterns), search="greedy", max_paths=1, iterations=1
    )
    assert iteration.supported.tolist() == [True, False]


def test_the_search_itself_passes_by_what_is_not_allowed():
    links = LINKS + [(f"p{hub}", "IN", f"v{number}") for hub in (1, 2, 3) for number in range(50)]
    tight = {"exact_budget": 20, "max_half_paths": 20, "iterations": 1}
    assert not weighed(links, CHOICES, **tight)[0].complete[0]
    assert weighed(links, CHOICES, GraphSettings(paths=["P-CITES-P-WROTE-A"]), **tight)[0].complete[0]


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("P-WROT-A", "type 'WROT'.*Did you mean 'WROTE'"),
        ("P-WROTE-a", "label 'a'.*Did you mean 'A'"),
        *(
            (bad, "malformed")
            for bad in ("P", "P-WROTE", "P--A", "P-WROTE-", "P<-WROTE->A", "P-WROTE-A-", "P>-WROTE-A")
        ),
        *((bad, "malformed") for bad in ([], ["P"], ["P", "WROTE"], ["P", "<-WROTE->", "A"])),
    ],
)
def test_a_bad_pattern_is_named(pattern, message):
    with pytest.raises(ConfigError, match=f"'exclude_paths'.*{message}"):
        found(exclude_paths=[pattern])


@pytest.mark.parametrize("paths", [[], ["*" + "-*-*" * 6]])
def test_allowing_nothing_is_refused(paths):
    with pytest.raises(ConfigError, match="allows no path"):
        found(paths=paths)
