"""A Splink model for each set, as a careful user would write it without labels.

Splink gets our name parser and word splitting, and each node's neighbours as columns.
"""

import re
from collections import defaultdict

import duckdb
import pyarrow
import splink.comparison_level_library as level
import splink.comparison_library as compare
from splink import block_on

from benchmarks.dedupe_data import Rows, load_set
from benchmarks.dedupe_mentions import Mentions
from benchmarks.dedupe_splink_model import Setup
from reldc_neo4j.matching.normalize import words_of
from reldc_neo4j.matching.person_name import PersonName, read_person
from reldc_neo4j.matching.phrase import FUNCTION_WORDS


def _clean(text: object) -> str | None:
    return " ".join(words_of(str(text or ""))) or None


def _words(text: str | None) -> list[str] | None:
    return sorted(set(words_of(text or "")) - FUNCTION_WORDS) or None


def _digits(text: object, count: int) -> str | None:
    return re.sub(r"\D", "", str(text or ""))[:count] or None


def _person(text: str | None) -> PersonName:
    return next(iter(read_person(text or "")), PersonName((), ()))


def _short_name(text: str | None) -> str:
    name = _person(text)
    return f"{''.join(name.given)[:1]} {''.join(name.family)}"


def _papers(name: str) -> Rows:
    """Each paper with its author nodes and the name of its venue."""
    graph = load_set(name)
    nodes, links = graph.nodes, graph.links
    by_id = {row["id"]: row for rows in nodes.values() for row in rows}
    authors, venues = defaultdict(list), {}
    for author, paper in links["WROTE"]:
        authors[paper].append(by_id[author])
    for paper, venue in links.get("PUBLISHED_IN", ()):
        venues[paper] = by_id[venue]["name"]
    return [row | {"authors": authors[row["id"]], "venue": venues.get(row["id"])} for row in nodes["Paper"]]


def paper_rows(name: str) -> Rows:
    rows = []
    for paper in _papers(name):
        title, authors = _clean(paper["title"]), sorted({_short_name(a["name"]) for a in paper["authors"]})
        rows.append(
            {
                "unique_id": paper["id"],
                "source": paper.get("source"),
                "title": title,
                "title_start": title and title[:12],
                "title_end": title and title[-12:],
                "title_words": _words(title),
                "authors": authors or None,
                "one_author": authors[0] if authors else None,
                "venue": _clean(paper["venue"]),
                "venue_words": _words(paper["venue"]),
                "year": _digits(paper["year"], 4),
                "pages": _digits(paper.get("pages"), 3),
                "volume": _digits(paper.get("volume"), 2),
            }
        )
    return rows


def author_rows(name: str) -> Rows:
    rows = []
    for paper in _papers(name):
        for author in paper["authors"]:
            person = _person(author["name"])
            others = sorted({_short_name(other["name"]) for other in paper["authors"] if other is not author})
            rows.append(
                {
                    "unique_id": author["id"],
                    "paper": paper["id"],
                    "name": " ".join(person.given + person.family) or None,
                    "short_name": _short_name(author["name"]),
                    "family": "".join(person.family) or None,
                    "first": person.given[0] if person.given else None,
                    "initial": "".join(person.given)[:1] or None,
                    "organization": _clean(author.get("organization")),
                    "organization_words": _words(author.get("organization")),
                    "co_authors": others or None,
                    "one_co_author": others[0] if others else None,
                    "title": _clean(paper["title"]),
                    "title_words": _words(paper["title"]),
                    "venue": _clean(paper["venue"]),
                }
            )
    return rows


def _overlap(column: str, least: float) -> level.CustomLevel:
    a, b = f"{column}_l", f"{column}_r"
    return level.CustomLevel(f"2.0 * len(list_intersect({a}, {b})) / (len({a}) + len({b})) >= {least}")


def _levels(column: str, *levels: object) -> compare.CustomComparison:
    return compare.CustomComparison([level.NullLevel(column), *levels, level.ElseLevel()], column)


def _exact(column: str) -> level.ExactMatchLevel:
    return level.ExactMatchLevel(column, term_frequency_adjustments=True)


def _phrase(column: str, *overlaps: float) -> compare.CustomComparison:
    return _levels(column, _exact(column), *(_overlap(f"{column}_words", least) for least in overlaps))


def _names() -> compare.CustomComparison:
    fitting = level.CustomLevel(
        "short_name_l = short_name_r AND (starts_with(first_l, first_r) OR starts_with(first_r, first_l))"
    )
    typo = level.CustomLevel("initial_l = initial_r AND jaro_winkler_similarity(family_l, family_r) >= 0.92")
    return _levels("name", _exact("name"), fitting, typo)


def _author_setup(name: str) -> Setup:
    comparisons = [
        _names(),
        compare.ArrayIntersectAtSizes("co_authors", [2, 1]),
        _levels(
            "title", _overlap("title_words", 0.8), _overlap("title_words", 0.3), _overlap("title_words", 0.1)
        ),
    ]
    training = [block_on("short_name"), block_on("one_co_author")]
    if name == "aminer":
        comparisons += [_phrase("organization", 0.7, 0.4), _levels("venue", _exact("venue"))]
    other_paper = "l.paper <> r.paper AND l.initial = r.initial AND "
    blocking = [other_paper + "l.family[:3] = r.family[:3]", other_paper + "l.family[-3:] = r.family[-3:]"]
    sure = ["l.name = r.name AND len(list_intersect(l.co_authors, r.co_authors)) > 0"]
    return Setup(pyarrow.Table.from_pylist(author_rows(name)), comparisons, blocking, sure, training)


def _paper_setup(name: str) -> Setup:
    comparisons = [
        _levels(
            "title",
            level.ExactMatchLevel("title"),
            level.JaroWinklerLevel("title", 0.97),
            *(_overlap("title_words", least) for least in (0.8, 0.6)),
        ),
        _levels("authors", *(_overlap("authors", least) for least in (1, 0.6, 0.1))),
        _levels("year", _exact("year")),
        _levels("venue", *(_overlap("venue_words", least) for least in (0.8, 0.5, 0.2))),
    ]
    if name == "cora":
        comparisons += [_levels("pages", _exact("pages")), _levels("volume", _exact("volume"))]
    blocking = [block_on("title_start"), block_on("title_end"), block_on("one_author", "year")]
    sure = ["l.title = r.title AND l.authors = r.authors"]
    training = [block_on("title"), block_on("authors", "year")]
    sources = ("acm", "dblp") if name == "dblp-acm" else ()
    return Setup(pyarrow.Table.from_pylist(paper_rows(name)), comparisons, blocking, sure, training, sources)


def setup_for(name: str) -> Setup:
    return _author_setup(name) if name in ("citeseer", "aminer") else _paper_setup(name)


# Python would be too slow here, so DuckDB reads the names.
_MENTION_COLUMNS = r"""
WITH turned AS (
    SELECT *, replace(lower(regexp_replace(written, '(.*), (.*)', '\2 \1')), '.', '') AS name FROM mentions
), parsed AS (
    SELECT unique_id, paper, name, split_part(name, ' ', 1) AS first, split_part(name, ' ', -1) AS family,
        name[1] AS initial, initial || ' ' || family AS short_name,
        regexp_replace(lower(organization), 'univ\S*|inst\S*| inc\.', '', 'g') AS organization
    FROM turned
), bylines AS (SELECT paper, list(short_name) AS byline FROM parsed GROUP BY paper)
SELECT parsed.*, nullif(list_filter(byline, lambda other: other <> short_name), []) AS co_authors,
    list_min(co_authors) AS one_co_author
FROM parsed JOIN bylines USING (paper) ORDER BY unique_id
"""


def mention_setup(mentions: Mentions) -> Setup:
    columns = {"unique_id": range(len(mentions.name)), "written": mentions.name, "paper": mentions.paper}
    with duckdb.connect() as connection:
        connection.register("mentions", pyarrow.table(columns | {"organization": mentions.organization}))
        table = pyarrow.table(connection.sql(_MENTION_COLUMNS).arrow())
    comparisons = [
        _names(),
        compare.ArrayIntersectAtSizes("co_authors", [2, 1]),
        _levels("organization", _exact("organization")),
    ]
    keys = ("l.short_name = r.short_name", "l.first = r.first AND l.organization = r.organization")
    blocking = [f"{key} AND l.paper <> r.paper" for key in keys]
    sure = ["l.name = r.name AND len(list_intersect(l.co_authors, r.co_authors)) > 0"]
    training = [block_on("name"), block_on("one_co_author", "organization")]
    return Setup(table, comparisons, blocking, sure, training)
