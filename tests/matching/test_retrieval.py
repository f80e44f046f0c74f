"""Retrieval, sparse overlaps and word alignment against brute force."""

import numpy as np
import pytest
from pytest import approx
from scipy import sparse

from reldc_neo4j.compute import sparse as rows
from reldc_neo4j.compute.arrays import starts_of
from reldc_neo4j.matching import alignment
from reldc_neo4j.matching.retrieval import SimilarityIndex

each_seed = pytest.mark.parametrize("seed", range(4))


def vectors(seed, count=200, width=60, density=0.08):
    return rows.unit_rows(sparse.random_array((count, width), density=density, format="csr", rng=seed))


@each_seed
def test_the_nearest_rows_are_those_of_brute_force(seed):
    known, queries = vectors(seed), vectors(seed + 10, 30)
    found = SimilarityIndex(known).nearest(queries, 5)
    cosines = (queries @ known.T).toarray()
    assert found.similarities == approx(-np.sort(-cosines)[:, :5], abs=1e-5)
    assert np.take_along_axis(cosines, found.rows, 1)[found.rows >= 0] == approx(
        found.similarities[found.rows >= 0], abs=1e-5
    )


@each_seed
def test_rows_of_one_group_are_never_paired_and_the_best_of_them_is_told(seed):
    known, sources = vectors(seed), np.arange(200) % 3
    found = SimilarityIndex(known).nearest_others(
        np.arange(200), 4, rows.as_rows(rows.membership(sources, 3))
    )
    cosines = (known @ known.T).toarray() * (1 - np.eye(200))
    same_source = sources[:, None] == sources
    assert found.similarities == approx(-np.sort(-cosines * ~same_source)[:, :4], abs=1e-5)
    # One that is less similar than all that are returned may go untold.
    leads = (cosines * same_source).max(axis=1) > found.similarities[:, -1] + 1e-5
    assert np.array_equal(found.excluded[leads], (cosines * same_source).argmax(axis=1)[leads])


def test_a_small_budget_still_follows_the_rare_tokens_and_links_a_block_of_equals():
    common = np.ones((5000, 1))
    rare = rows.membership(np.where(np.arange(5000) < 100, np.arange(5000) // 2, -1), 50)
    found = SimilarityIndex(
        rows.unit_rows(sparse.csr_array(sparse.hstack([common, rare]))), 20
    ).nearest_others(np.arange(5000), 2)
    assert np.array_equal(found.rows[:100, 0], np.arange(100) ^ 1)
    assert (found.rows >= 0).all()


@each_seed
def test_overlaps_of_rows(seed):
    matrix = sparse.csr_array(sparse.vstack([vectors(seed, 30, 400, 0.01), vectors(seed, 10, 400, 0.9)]))
    rng = np.random.default_rng(seed)
    pairs, scores = rng.integers(40, size=(300, 2)), rng.random(400).astype(np.float32)
    a, b = matrix.toarray()[pairs.T]
    shared = (a > 0) & (b > 0)
    expected = [(a * b).sum(axis=1), shared.sum(axis=1), shared @ scores, (shared * scores).max(axis=1)]
    assert rows.overlaps(rows.as_rows(matrix), pairs, scores) == approx(
        np.column_stack(expected), rel=1e-4, abs=1e-5
    )
    firsts = np.where(shared.any(axis=1), shared.argmax(axis=1), -1)
    assert np.array_equal(rows.first_shared_columns(rows.as_rows(matrix), pairs), firsts)
    kept = rows.largest_in_rows(matrix, 3).toarray()
    assert np.array_equal(np.sort(kept)[:, -4:], np.sort(matrix.toarray())[:, -4:] * [0, 1, 1, 1])


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        ("red kite", "kite red", {"EQUAL_WORDS": 2, "REORDERED": 1}),
        ("kestrel labs", "kestral labs", {"EQUAL_WORDS": 1, "TYPOS": 1}),
        ("heron", "hreon", {"TYPOS": 1}),
        ("univ leeds", "university leeds", {"EQUAL_WORDS": 1, "SHORTENED": 1}),
        ("kx1032", "kx1032b", {"SHORTENED": 1}),
        ("2 1", "1 2", {"EQUAL_WORDS": 2, "EQUAL_NUMBERS": 1, "REORDERED": 1, "NUMBERS_REORDERED": 1}),
        (
            "unit 1204",
            "unit",
            {"EQUAL_WORDS": 1, "UNMATCHED": 1, "RAREST_UNMATCHED": 1, "UNMATCHED_NUMBERS": 1},
        ),
    ],
)
def test_the_alignment_of_words(a, b, expected):
    words = sorted({*a.split(), *b.split()})
    numbers = np.array([words.index(word) for word in (*a.split(), *b.split())], np.int32)
    starts, information = (
        starts_of(np.array([len(a.split()), len(b.split())])),
        np.ones(len(words), np.float32),
    )
    [found] = alignment.align(alignment.spell_out(words), information, starts, numbers, np.array([[0, 1]]))
    assert {
        column: value for column, value in enumerate(found[: alignment.UNMATCHED_COUNT].tolist()) if value
    } == {getattr(alignment, name): value for name, value in expected.items()}
