import pytest

from reldc_neo4j.profiling.kinds import guess_kind


@pytest.mark.parametrize(
    ("name", "owner", "texts", "kind"),
    [
        ("name", "Thing", ["Maria Okafor", "Zhen Qu", "Tove Berg"], "person"),
        ("name", "Thing", ["Okafor, M.", "Qu, Z."], "person"),
        ("name", "Employee", ["Zhen Qu", "Tove Berg"], "person"),
        ("name", "Thing", ["Steel Bolt", "Vitamin C", "Garden Hose"], "text"),
        ("name", "Customer", ["Acme GmbH", "Thomas Cook Ltd", "Initech"], "organization"),
        ("supplierName", "", ["Acme", "Initech"], "organization"),
        ("to", "", ["Tove Berg <tove@example.org>", "qu@example.org"], "email"),
        ("since", "", ["1999", "(2004)"], "year"),
        ("zip", "", ["1999", "2004"], "code"),
        ("born", "", ["1999-03-04", "04/03/2001"], "date"),
        ("price", "", ["$12.50", "3,99"], "number"),
        ("x", "", ["AB-1234", "+47 22 33 44 55", "https://example.org"], "code"),
        ("address", "", ["12 Station Road", "Hauptstraße 5"], "address"),
        ("cost", "", ["12", "1 200"], "number"),
        ("x", "", ["+47 22 33 44 55", "(030) 1234567"], "phone"),
        ("x", "", ["www.example.org", "https://example.org/a"], "url"),
        ("postCode", "", ["LS2 4EH", "YO7 5FN"], "code"),
    ],
)
def test_the_kind_follows_from_values_and_names(name, owner, texts, kind):
    assert guess_kind(name, texts, numeric=False, owner=owner) == kind
