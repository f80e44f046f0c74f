"""Which value a merged node keeps. The first member is the survivor."""

from dataclasses import replace

import pytest
from neo4j.time import Date, DateTime

from reldc_neo4j.applying.keeping.flags import undecided_flags
from reldc_neo4j.applying.keeping.picking import pick_values
from reldc_neo4j.applying.keeping.traits import PropertyTraits, UsualSpelling
from reldc_neo4j.applying.values import UnreadableValue

TRAITS = PropertyTraits(kinds={"name": "person", "mail": "email", "phone": "phone", "street": "address"})


def merged(members, keep=None, traits=TRAITS):
    picks, _ = pick_values(members, keep or {}, {}, traits)
    picked = {
        pick.name: pick.value if pick.source is None else members[pick.source][pick.name] for pick in picks
    }
    return members[0] | picked


@pytest.mark.parametrize(
    ("rule", "values", "kept"),
    [
        ("survivor", ["A. Li", "Ann Li"], "A. Li"),
        ("survivor", [None, "Ann Li", "A. Li"], "Ann Li"),
        ("survivor", ["n/a", "Ann Li"], "n/a"),
        ("longest", ["A. Li", "Ann Li", "Amy Li"], "Ann Li"),
        ("longest", [1, 22], 1),
        ("most_common", [1, 1.0, 1.0], 1.0),
        ("most_common", ["A. Li", "Ann Li"], "A. Li"),
        ("min", [Date(2020, 1, 1), Date(1999, 1, 1)], Date(1999, 1, 1)),
        ("max", [1, 2.5, None], 2.5),
        ("max", [1, "2"], 1),
        ("all", ["a", ["b", "a"], None], ["a", "b"]),
        ("all", ["a", "a"], ["a"]),
        ("all", [1, [1.5]], 1),
        ("all", [[0.5, 0.5, 0.1], [0.2, 0.5, 0.3]], [0.5, 0.5, 0.1]),
        ("all", [[0.5] * 20, [0.25] * 30], [0.5] * 20),
        ("all", [[0.5], [0.25, 0.5]], [0.5, 0.25]),
        ("all", [[1, 2], [3, 4]], [1, 2, 3, 4]),
        ("all", [b"a", b"b"], b"a"),
        ("sum", [2, None, 2, 3], 7),
        ("sum", [1, 0.5], 1.5),
        ("sum", [5, -5], 0),
        ("sum", [2**63 - 1, 1], float(2**63)),
        ("sum", [1, "many"], 1),
        ("best", ["J. Smith", "J. Smith", "John Smith"], "John Smith"),
    ],
)
def test_a_rule_picks_the_value(rule, values, kept):
    members = [{} if value is None else {"p": value} for value in values]
    assert repr(merged(members, {"p": rule})["p"]) == repr(kept)


@pytest.mark.parametrize(
    ("name", "worse", "better"),
    [
        ("name", "M. Keller", "Maria Keller"),
        ("name", "Bob Novak", "Robert Novak"),
        ("name", "Keller, Maria", "Maria Keller"),
        ("name", "MARIA KELLER", "Maria Keller"),
        ("name", "Tomas Ruiz", "Tomás Ruiz"),
        ("name", "TomÃ¡s Ruiz", "Tomás Ruiz"),
        ("name", "иван петров", "Иван Петров"),
        ("name", "unknown", "Li Na"),
        ("mail", "ann.post.example", "ann@post.example"),
        ("mail", "Ann@Post.example", "ann@post.example"),
        ("phone", "ask at the front desk", "+44 20 7946 0000"),
        ("street", "12 Mill St", "12 Mill Street"),
        ("street", "Hauptstr. 5", "Hauptstraße 5"),
        ("about", "A timber firm.", "Sägewerk in dritter Generation, das Bauholz in ganz Tirol liefert."),
        ("about", "", "x"),
        ("aliases", ["IBM"], ["IBM", "Big Blue"]),
    ],
)
def test_without_keep_the_better_formed_value_wins_from_either_side(name, worse, better):
    assert merged([{name: worse}, {name: better}])[name] == better
    assert merged([{name: better}, {name: worse}])[name] == better


def test_unrelated_values_all_stay_the_survivors():
    survivor = {"street": "9 Elm Row", "town": "Ely", "zip": "CB7", "floor": 2}
    other = {"street": "140 Granary Lane", "town": "Peterborough", "zip": "PE1 1XZ", "floor": 11}
    assert merged([survivor, other]) == survivor


@pytest.mark.parametrize(
    ("slip", "right", "others", "more"),
    [
        ("Ines Daurte", "Ines Duarte", ["Rui Duarte"], {}),
        ("Olga Norcot", "Olga Norcott", [], {"mail": "o.norcott@post.example"}),
        ("Hugo Brnat", "Hugo Brant", ["Vera Grant", "Abram Katz"], {}),
    ],
)
def test_a_slip_loses_to_the_spelling_that_occurs_elsewhere(slip, right, others, more):
    traits = replace(TRAITS, spellings={"name": UsualSpelling([slip, right, *others])})
    assert merged([{"name": slip} | more, {"name": right}], traits=traits)["name"] == right
    assert merged([{"name": right}, {"name": slip} | more], traits=traits)["name"] == right


def test_the_commonest_value_beats_a_fuller_one():
    assert merged([{"name": "Ann Lee-Wong"}, {"name": "Ann Lee"}, {"name": "Ann Lee"}])["name"] == "Ann Lee"


@pytest.mark.parametrize(
    ("stamp", "old", "new"),
    [
        ("updated_at", "2013-02-12T09:00:00Z", "2023-01-01T00:00:00+02:00"),
        ("LastModifiedDate", DateTime(2020, 1, 1, 8), DateTime(2020, 1, 1, 9)),
        ("geändert_am", "31.12.2019", "02.01.2020"),
        ("Last Updated", "3 March 2020", Date(2021, 1, 1)),
        ("modified", 1_700_000_000_000, 1_750_000_000),
        ("changed_on", 20191231, 20200101),
        ("created", Date(2010, 1, 1), Date(2020, 1, 1)),
    ],
)
def test_where_records_are_dated_the_newer_value_beats_the_commonest(stamp, old, new):
    before, after = (
        {"town": "Leipzig", "mail": "a@x.example", stamp: old},
        {"town": "Ulm", "mail": "", stamp: new},
    )
    kept = merged([before, before, after])
    assert (kept["town"], kept["mail"]) == ("Ulm", "a@x.example")
    assert kept[stamp] == (old if stamp == "created" else new)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("born", "1970-01-01", "1990-01-01"),
        ("password_changed_at", "2010-01-01", "2020-01-01"),
        ("updated", 1, 2),
        ("updated_at", "04/03/2020", "03/04/2020"),
        ("created_at", "2020-01-01T08:00:00", "2020-01-01T08:00:01"),
    ],
)
def test_what_does_not_date_a_record(name, old, new):
    assert merged([{"town": "Ely", name: old}, {"town": "Ulm", name: new}])["town"] == "Ely"


def test_updated_names_what_newest_goes_by():
    members = [{"town": "Ely", "version": 1, "updated_at": "2024-01-01"}, {"town": "Ulm", "version": 2}, {}]
    assert merged(members, {"town": "newest"}, replace(TRAITS, updated="version"))["town"] == "Ulm"


def test_preferred_takes_the_most_trusted_source_that_has_a_value():
    traits = replace(TRAITS, prefer={"source": ["register", "crm"]})
    members = [{"source": "register"}, {"source": "web", "town": "Ely"}, {"source": "crm", "town": "Ulm"}]
    assert merged(members, {"town": "preferred"}, traits)["town"] == "Ulm"


def test_ids_stay_the_survivors_and_an_embedding_goes_with_the_name():
    survivor = {
        "id": 9,
        "Number": "9",
        "uuid": "a",
        "name": "A. Li",
        "vector": [0.5, 0.1],
        "updated": "2010-01-01",
    }
    other = {
        "id": 10,
        "Number": "10",
        "uuid": "b",
        "name": "Ann Li",
        "vector": [0.2, 0.3],
        "updated": "2020-01-01",
    }
    kept = merged([survivor, other], traits=replace(TRAITS, identifying=frozenset(["uuid"])))
    assert kept == other | {"id": 9, "Number": "9", "uuid": "a"}


@pytest.mark.parametrize("rule", [None, "all", "most_common", "max", "best"])
def test_nothing_is_judged_by_a_value_that_the_driver_cannot_read(rule):
    members = [{"p": UnreadableValue("UUID")} for _ in range(3)]
    assert pick_values(members, {"p": rule} if rule else {}, {}, TRAITS) == ([], ["p", "p"])
    [pick], _ = pick_values([{}, *members], {"p": rule} if rule else {}, {}, TRAITS)
    assert (pick.source, pick.value) == (1, None)


@pytest.mark.parametrize(
    ("this", "that", "differs"),
    [
        ({"opted_out": False}, {"opted_out": True}, True),
        ({"werbung": "Ja"}, {"werbung": "nein"}, True),
        ({"consent": "Y"}, {"consent": False}, True),
        ({"blocked": 0}, {"blocked": 1}, True),
        ({}, {"isDeleted": True}, True),
        ({"active": False}, {}, True),
        ({"children": 0}, {"children": 1}, False),
        ({"opted_out": True}, {}, False),
        ({"is_deleted": False}, {}, False),
        ({"consent": "yes"}, {"consent": True}, False),
    ],
)
def test_flags_that_differ(this, that, differs):
    traits = replace(TRAITS, zero_or_one=frozenset(["blocked"]))
    assert bool(undecided_flags([this, that], {}, traits)) == differs
    assert not undecided_flags([this, that], this | that, traits)


def test_a_record_that_is_not_marked_as_deleted_can_win():
    assert merged([{"deleted": True}, {}], {"deleted": "min"}) == {"deleted": False}
    assert merged([{}, {"deleted": True}], {"deleted": "max"}) == {"deleted": True}
