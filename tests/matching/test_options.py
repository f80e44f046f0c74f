import itertools
import random

import pytest

from reldc_neo4j.matching import OptionIndex, similarity, write_like, writing_style


def options(kind, values, text):
    _, targets, _ = OptionIndex(kind, values).find([text])
    return [values[target] for target in targets]


PEOPLE = ["Don White", "D. White", "Dan White", "Don A. White", "Don Whyte", "Yi Li", "Yan Lin", None, "王伟"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Don White", ["Don White"]),
        ("D. White", ["Don White", "D. White", "Dan White", "Don A. White"]),
        ("Donald White", ["Don White", "D. White", "Don A. White"]),
        ("Y. Li", ["Yi Li"]),
        ("Dan Whiet", ["D. White", "Dan White"]),
        ("Li Yi", ["Yi Li"]),
        ("Lin", ["Yan Lin"]),
        ("王伟", ["王伟"]),
        ("王威", []),
        ("unknown", []),
    ],
)
def test_people_come_in_tiers(text, expected):
    assert options("person", PEOPLE, text) == expected


def test_organizations_come_in_tiers():
    names = ["Acme Inc.", "Acme GmbH", "Acme Tools", ["Big Blue", "International Business Machines"]]
    assert options("organization", names, "Acme Incorporated") == names[:1]
    assert options("organization", names, "Acme") == names[:2]
    assert options("organization", names, "IBM") == options("organization", names, "Big Bleu") == names[3:]


def test_other_kinds():
    assert options("year", [1999, "2000."], "2000") == ["2000."]
    assert options("number", [1000, 10], "1,000.0") == [1000]
    assert options("date", ["2020-03-14", "2020-04-14"], "March 2020") == ["2020-03-14"]
    assert options("email", ["a@x.org", "a@y.org"], "A+b@x.org") == ["a@x.org"]
    assert options("code", ["A-1", "A-2"], "a1") == ["A-1"]


def test_no_texts_and_no_targets():
    assert [len(part) for part in OptionIndex("person", PEOPLE).find([])] == [1, 0, 0]
    assert OptionIndex("text", []).find(["a", "a"])[0].tolist() == [0, 0, 0]


def random_names(seed):
    parts = (
        ["Robert", "Bob", "R.", "B.", "Roberta", "Xiao-Ming", "Xiaoming", "X."],
        ["", "A.", "Alan", "B."],
        ["Stone", "van Stone", "Li", "Garcia-Lopez", "Garcia Lopez", "Lopez"],
    )
    return random.Random(seed).sample([" ".join(name) for name in itertools.product(*parts)], 70)


@pytest.mark.parametrize("seed", range(3))
def test_blocking_loses_no_name_that_fits(seed):
    names, texts = random_names(seed), random_names(seed + 10)
    starts, targets, scores = OptionIndex("person", names).find(texts)
    for row, text in enumerate(texts):
        found = dict(zip(*(part[starts[row] : starts[row + 1]] for part in (targets, scores)), strict=True))
        everything = {target: similarity("person", text, name) for target, name in enumerate(names)}
        floor = 0.98 if text[1] != "." and max(everything.values()) >= 0.98 else 0.7
        if expected := {target: score for target, score in everything.items() if score >= floor}:
            assert found == expected, text


def test_shortlists_do_not_depend_on_row_order():
    names = [f"deep graph model {a}{b}" for a in "abcdefgh" for b in "klmnopq"]
    found = options("text", names, "deep graph model")
    assert found and sorted(options("text", names[::-1], "deep graph model")) == sorted(found)


@pytest.mark.parametrize(
    ("kind", "target", "style", "text"),
    [
        ("person", "Anna Maria van Berg", "as is", "Anna Maria van Berg"),
        ("person", "Anna Maria van Berg", "first initial", "A. van Berg"),
        ("person", "Anna Maria van Berg", "all initials", "A. M. van Berg"),
        ("person", "Berg, Anna Maria", "no middle names", "Anna Berg"),
        ("person", "Anna Maria Berg", "middle initials", "Anna M. Berg"),
        ("person", "Anna Maria Berg", "last name only", "Berg"),
        ("organization", "Acme Tools Ltd.", "no legal suffix", "Acme Tools"),
        ("organization", "University of Cape Town", "acronym", "UCT"),
        ("text", "A title", "as is", "A title"),
    ],
)
def test_styles(kind, target, style, text):
    assert write_like(kind, target, style) == text
    assert writing_style(kind, text, target) == style
    assert options(kind, [target, "Other Name"], text) == [target]


@pytest.mark.parametrize("style", ["first initial", "all initials", "no middle names", "last name only"])
def test_a_written_name_finds_its_target(style):
    for name in [*random_names(0), "王伟", "Cher", "Hal Daumé III", "Smith JA", "Anna K.", "Иван Петров"]:
        assert options("person", [name], write_like("person", name, style)) == [name]
