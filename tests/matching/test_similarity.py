import datetime
import itertools

import neo4j.time
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from neo4j.spatial import WGS84Point

from reldc_neo4j.matching import KINDS, similarity
from reldc_neo4j.matching.person_name import _read_any, read_person

EQUAL = [
    ("person", "White, Don", "Don White"),
    ("person", "Dr. José Müller", "jose muller"),
    ("person", "van der Berg, Anna", "Anna van der Berg"),
    ("person", "Berg, Anna van der", "Anna van der Berg"),
    ("person", "King, Martin Luther, Jr.", "Martin Luther King Junior"),
    ("person", "Smith JA", "J.A. Smith"),
    ("person", "Ren&#233; O’Neil, PhD", "Rene O'Neil"),
    ("person", 'Edwin "Buzz" Aldrin', "Buzz Aldrin"),
    ("person", ["Ann Lee", "Ann Park"], "Ann Park"),
    ("person", "Пушкин, Александр", "Александр Пушкин"),
    ("organization", "Acme, Incorporated", "ACME Inc."),
    ("organization", "I.B.M.", "IBM"),
    ("organization", "Johnson & Johnson", "Johnson and Johnson"),
    ("organization", "World Health Organization (WHO)", "WHO"),
    ("text", "Learning to rank.", "learning  to Rank"),
    ("email", "Ann <Ann@Example.org>", "ann@example.org"),
    ("year", 1997, "(1997a)."),
    ("year", datetime.date(1997, 5, 1), 1997.0),
    ("date", neo4j.time.DateTime(2020, 3, 14, 10, 30), "March 14th, 2020"),
    ("date", "14/03/2020", datetime.date(2020, 3, 14)),
    ("number", "$1,200.50", 1200.5),
    ("code", "AB-123", "ab 123"),
    ("code", 123.0, "123"),
    ("code", "+49 30 1234567", "030/1234567"),
    ("phone", "+44 (0)20 7946 0018", "020 7946 0018"),
    ("phone", "0033 1 99 00 12 34", "Tel. 01.99.00.12.34"),
    ("url", "HTTPS://www.Example.org/a/?utm_source=x", "example.org/a"),
    ("url", "example.org/p?utm_source=a&id=5&utm_medium=b", "example.org/p?id=5"),
    ("url", "example.org/index.html?utm_source=a", "example.org"),
    ("address", "9 N. Quay St., Apt 2", "9 North Quay Street #2"),
    ("address", "Uferstr. 7 a", "Uferstraße 7a"),
    ("position", WGS84Point((13.4, 52.5)), "52.5, 13.4"),
    ("position", [52.5, 13.4], "POINT(13.4 52.5)"),
    ("person", "Νίκος Παπαδόπουλος", "Nikos Papadopoulos"),
    ("organization", "Novák spol. s r.o.", "Novak s.r.o."),
]
FITTING = [
    ("person", "D. White", "Don White"),
    ("person", "Don A. White", "Don White"),
    ("person", "Bob Stone", "Robert Stone"),
    ("person", "Alex Stone", "Alexander Stone"),
    ("person", "Xiao Ming Li", "Xiaoming Li"),
    ("person", "H. Garcia Molina", "Hector Garcia-Molina"),
    ("person", "White", "Don White"),
    ("person", "А. С. Пушкин", "Александр Сергеевич Пушкин"),
    ("person", "王 伟", "王伟"),
    ("organization", "Acme", "Acme GmbH"),
    ("organization", "IBM Corp.", "International Business Machines"),
    ("organization", "Univ. of Utah", "University of Utah"),
    ("organization", "삼성전자 주식회사", "삼성전자"),
    ("text", "Intl. Conf. on Data Engineering", "International Conference on Data Engineering"),
    ("text", "query optimisation", "query optimization"),
    ("email", "ann+news@example.org", "ann@example.org"),
    ("date", "2020-03", "2020-03-14"),
    ("person", "Юрий Чайковский", "Juri Tschaikowski"),
    ("organization", "SARL Dupont", "Dupont"),
    ("organization", "Wisła Sp. z o.o.", "Wisla"),
    ("text", "Bakery", "Bakeries"),
    ("phone", "555-0142", "(415) 555-0142"),
    ("address", "9 Quay Street", "9 Quay Street, Unit 2"),
    ("position", [52.5, 13.4], [52.5002, 13.4]),
]
NEAR = [("Jhon Smith", "John Smith"), ("Wang Wei", "Wei Wang"), ("W. Bruce Croft", "Bruce Croft")]
DIFFERENT = [
    ("person", "Don White", "Dan White"),
    ("person", "Don A. White", "Don B. White"),
    ("person", "Don White Jr.", "Don White Sr."),
    ("person", "Agent 1", "Agent 2"),
    ("person", "김철수", "김철호"),
    ("person", "Wei Wang (王伟)", "Wei Wang (王威)"),
    ("person", "किरण", "करण"),
    ("organization", "Growth Fund II", "Growth Fund III"),
    ("organization", "Samsung 전자", "Samsung 물산"),
    ("text", "Apollo 11 mission report", "Apollo 12 mission report"),
    ("text", "Apollo", "Apollo 11"),
    ("text", "C++", "C#"),
    ("email", "ann1@example.org", "ann2@example.org"),
    ("year", 1990, 1995),
    ("number", 100, -100),
    ("code", "AB-123", "AB-124"),
    ("person", "Mr J Stone", "Mrs J Stone"),
    ("person", "Ivan Petrov", "Ivan Petrova"),
    ("text", "Firmware 2.1", "Firmware 1.2"),
    ("phone", "+1 415 555 0142", "+44 415 555 0142"),
    ("url", "social.example/ann", "social.example/bob"),
    ("address", "12 Mill Road Unit 3", "3 Mill Road Unit 12"),
    ("address", "5 Mill Road NE", "5 Mill Road NW"),
    ("position", [52.5, 13.4], [52.6, 13.4]),
]


@pytest.mark.parametrize(("kind", "a", "b"), EQUAL)
def test_equal(kind, a, b):
    assert similarity(kind, a, b) == 1


@pytest.mark.parametrize(("kind", "a", "b"), FITTING)
def test_fitting(kind, a, b):
    assert 0.7 <= similarity(kind, a, b) < 1


@pytest.mark.parametrize(("a", "b"), NEAR)
def test_near_names(a, b):
    assert 0.4 <= similarity("person", a, b) < 0.7


@pytest.mark.parametrize(("kind", "a", "b"), DIFFERENT)
def test_different(kind, a, b):
    assert similarity(kind, a, b) < 0.45


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("missing", [None, "", " - ", "Unknown", "N/A", "<null>", [], ["none"], float("nan")])
def test_missing(kind, missing):
    assert similarity(kind, missing, "2020") is None


PIECES = st.sampled_from([*"aJ.,-()\"' 1王й", "Jr", "van", "Inc", "Dr", " Ann ", " Lee ", "2020", "@"])
VALUES = st.one_of(
    st.text(max_size=12), st.lists(PIECES).map("".join), st.integers(), st.floats(), st.dates()
)


@pytest.mark.parametrize("kind", KINDS)
@settings(derandomize=True, deadline=None, max_examples=300, database=None)
@given(VALUES, VALUES)
def test_any_values_compare_symmetrically(kind, a, b):
    score = similarity(kind, a, b)
    assert score == similarity(kind, b, a)
    assert score is None or 0 <= score <= 1
    assert similarity(kind, a, a) in (None, 1)


def test_the_quick_reading_of_plain_names_equals_the_full_one():
    words = ["A", "B.", "D", "Ann", "Li", "Van", "De", "Dr.", "Jr", "Ii", "Ph.", "Phd", "Esq", "Mba", "St."]
    for size in (2, 3):
        for text in map(" ".join, itertools.product(words, repeat=size)):
            assert read_person(text) == _read_any(text), text


def test_another_legal_form_counts_against_a_name_with_a_subtitle():
    name, subtitle = (
        "Northern Harbour Marine Freight Services",
        "Global Holding Division Eastern Europe Trade",
    )
    alike, other = (
        similarity("organization", f"{name} Inc", f"{name} {subtitle} {form}") for form in ("Inc", "GmbH")
    )
    assert other < alike
