"""A seeded bibliography of the size of RelDC's RealPub, with skewed degrees and name frequencies."""

import csv
from collections import Counter
from pathlib import Path

import numpy as np

PAPERS, AUTHORS, DEPARTMENTS, ORGANIZATIONS = 255_000, 176_000, 13_000, 11_000
AUTHORS_OF_A_PAPER, AMBIGUOUS, AFFILIATED = 573 / 255, 0.13, 0.4
_GROUP, _FROM_OWN_GROUP = 12, 0.85
_SYLLABLES = [consonant + vowel for consonant in "bcdfghjklmnprstvwz" for vowel in "aeiou"]


def _word(number: int, syllables: int) -> str:
    number = number * 7919 % len(_SYLLABLES) ** syllables
    return "".join(_SYLLABLES[number // 90**place % 90] for place in range(syllables)).title() + "n"


def _skewed(rng: np.random.Generator, count: int, size: int, offset: float) -> np.ndarray:
    chances = 1 / (np.arange(count) + offset)
    return rng.choice(count, size, p=chances / chances.sum())


def _bylines(rng: np.random.Generator, papers: int, authors: int) -> list[list[int]]:
    """Every author leads a paper. Co-authors are mostly of the leader's group."""
    energy = np.cumsum(np.minimum(rng.pareto(1.5, authors) + 0.05, 150))
    leaders = np.append(
        np.arange(authors), np.searchsorted(energy, rng.random(papers - authors) * energy[-1])
    )
    sizes = rng.poisson((AUTHORS_OF_A_PAPER - 1) * 1.36, papers)
    firsts = np.repeat(leaders, sizes) // _GROUP * _GROUP
    own = rng.random(len(firsts)) < _FROM_OWN_GROUP
    bounds = np.append(0, energy)
    low, high = bounds[firsts * own], bounds[np.where(own, np.minimum(firsts + _GROUP, authors), authors)]
    others = np.split(np.searchsorted(energy, rng.uniform(low, high)), np.cumsum(sizes)[:-1])
    return [
        list(dict.fromkeys([leader, *rest.tolist()]))
        for leader, rest in zip(leaders.tolist(), others, strict=True)
    ]


def write_realpub(folder: Path, scale: float = 1.0, seed: int = 0) -> str:
    """Writes `graph/` and `truth.csv`, and returns the sizes in words."""
    rng = np.random.default_rng(seed)
    papers, authors, departments, organizations = (
        round(count * scale) for count in (PAPERS, AUTHORS, DEPARTMENTS, ORGANIZATIONS)
    )
    drawn = zip(
        _skewed(rng, 8000, 2 * authors, 50).tolist(),
        _skewed(rng, 2 * authors, 2 * authors, authors / 100).tolist(),
        strict=True,
    )
    names = list(dict.fromkeys((_word(first, 2), _word(last, 4)) for first, last in drawn))[:authors]
    short = [f"{first[0]}. {last}" for first, last in names]
    namesakes, bylines = Counter(short), _bylines(rng, papers, authors)
    could = [sum(namesakes[short[author]] > 1 for author in byline) for byline in bylines]
    references = sum(map(len, bylines))
    abbreviated = rng.random(papers) < AMBIGUOUS * references / sum(could)
    years = rng.integers(1980, 2000, authors // _GROUP + 1)[
        [byline[0] // _GROUP for byline in bylines]
    ] + rng.integers(6, size=papers)
    tables = {
        "graph/Author": [
            ("id:ID", "name", ":LABEL"),
            *((f"a{at}", " ".join(name), "Author") for at, name in enumerate(names)),
        ],
        "graph/Paper": [
            ("id:ID", "year:int", "authors:string[]", ":LABEL"),
            *(
                (
                    f"p{at}",
                    years[at],
                    ";".join(
                        short[author] if abbreviated[at] else " ".join(names[author]) for author in byline
                    ),
                    "Paper",
                )
                for at, byline in enumerate(bylines)
            ),
        ],
        "graph/Place": [
            ("id:ID", ":LABEL"),
            *((f"d{at}", "Department") for at in range(departments)),
            *((f"o{at}", "Organization") for at in range(organizations)),
        ],
        "graph/links": [
            (":START_ID", ":END_ID", ":TYPE"),
            *(
                (f"a{at}", f"d{at // _GROUP % departments}", "MEMBER_OF")
                for at in np.flatnonzero(rng.random(authors) < AFFILIATED)
            ),
            *(
                (f"d{at}", f"o{owner}", "PART_OF")
                for at, owner in enumerate(_skewed(rng, organizations, departments, 100))
            ),
        ],
        "truth": [
            ("context", "position", "target"),
            *(
                (f"p{at}", place, f"a{author}")
                for at, byline in enumerate(bylines)
                for place, author in enumerate(byline)
            ),
        ],
    }
    (folder / "graph").mkdir(parents=True)
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as stream:
            csv.writer(stream).writerows(rows)
    ambiguous = np.dot(could, abbreviated) / references
    return f"{papers:,} papers, {authors:,} authors, {references:,} references, {ambiguous:.1%} ambiguous"
