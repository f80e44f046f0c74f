"""Tables whose headers name only the columns."""

import csv
import json
import random
from datetime import date, datetime
from pathlib import Path

import pandas as pd
import pytest
from openpyxl import Workbook

from reldc_neo4j.errors import ConfigError, DataError
from reldc_neo4j.files.graph_files import read_frames, read_graph
from tests.support.shop import SHOP

CUSTOMERS = [
    {
        "customerID": "007",
        "name": 'Estève, "Isa"',
        "zip": "01234",
        "born": date(1970, 3, 14),
        "spent": 1200.5,
    },
    {"customerID": "8", "name": "Bo Ray", "zip": "99999", "born": None, "spent": 7.0},
]


def read(tables, **options):
    for name, text in tables.items():
        Path(f"{name}.csv").write_bytes(text.encode())
    return read_graph([f"{name}.csv" for name in tables], **options)


def rows(graph):
    return [node.properties for node in graph.nodes]


def links(graph):
    names = [f"{node.labels[0]}:{node.properties['id']}" for node in graph.nodes]
    return {(names[link.start], link.type, names[link.end]) for link in graph.relationships}


def workbook(path, **sheets):
    book = Workbook()
    book.remove(book.active)
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        for row in table:
            sheet.append(row)
    book.save(path)
    return book


def save(path, records):
    if path.suffix == ".xlsx":
        workbook(
            path, Sheet1=[["Our customers"], [], list(records[0]), *(list(row.values()) for row in records)]
        )
    elif path.suffix == ".parquet":
        pd.DataFrame(records, index=[5, 2]).to_parquet(path)
    elif path.suffix == ".jsonl":
        path.write_text("".join(json.dumps(row, default=str) + "\n" for row in records))
    else:
        with path.open("w", newline="", encoding="utf-8") as stream:
            writer = csv.DictWriter(
                stream, list(records[0]), delimiter="\t" if path.suffix == ".tsv" else ","
            )
            writer.writeheader()
            writer.writerows(records)
    return path


@pytest.mark.parametrize("form", ["csv", "tsv", "xlsx", "parquet", "jsonl", "frame"])
@pytest.mark.parametrize("keyed", [True, False])
def test_every_format_gives_the_same_nodes(form, keyed):
    records = [
        {name: value for name, value in row.items() if keyed or name != "customerID"} for row in CUSTOMERS
    ]
    if form == "frame":
        graph = read_frames({"customers": pd.DataFrame(records)})
    else:
        graph = read_graph(save(Path(f"customers.{form}"), records))
    ids = [row["id"] for row in rows(read_graph(save(Path("customers.csv"), records)))]
    assert rows(graph) == [
        {name: value for name, value in row.items() if value is not None} | {"id": key}
        for row, key in zip(records, ["007", "8"] if keyed else ids, strict=True)
    ]
    assert {(node.labels, node.key) for node in graph.nodes} == {
        (("customers",), "customerID" if keyed else "id")
    }


@pytest.mark.parametrize(
    "text",
    [
        "name;state\nAnn;ID\nBob;WA\n",
        "sep=|\nname|state\n-|-\nAnn|ID\nBob|WA\n",
        "Our people,,\n,,\nname,state,\nAnn,ID,\nBob,WA,\n",
        "# exported today, by hand\nname,state\rAnn,ID\rname,state\rBob,WA",
        'People "2024\n\n"name"\t"state"\nAnn\tID\n\nBob\tWA\n',
    ],
)
def test_the_header_is_found(text):
    assert [(row["name"], row["state"]) for row in rows(read({"people": text}))] == [
        ("Ann", "ID"),
        ("Bob", "WA"),
    ]


def test_a_row_that_begins_with_id_is_no_header():
    assert len(read({"states": "code,name\nGA,Georgia\nHI,Hawaii\nID,Idaho\nIL,Illinois\n"}).nodes) == 4
    assert rows(read({"people": "Exported by,Ann\nid,name\n1,Bob\n"})) == [{"id": "1", "name": "Bob"}]


def test_a_header_that_lacks_a_name_is_not_taken_for_a_title():
    with pytest.raises(DataError, match="line 2: the header has 3 columns and this row 4"):
        read({"people": "name,town,born\n1,Ann,Oslo,1970\n2,Bob,Rome,1971\n"})


def test_columns_without_a_name_of_their_own_lose_nothing():
    [row] = rows(
        read({"people": ',name,name,"date of\nbirth",Note: private,n:int\n0,Ann,Lee,1970-03-14,x,5\n'})
    )
    del row["id"]
    assert row == {
        "column_1": 0,
        "name": "Ann",
        "name_2": "Lee",
        "date of birth": date(1970, 3, 14),
        "Note: private": "x",
        "n": 5,
    }


@pytest.mark.parametrize(
    ("texts", "values"),
    [
        (["1 200", "n/a", "-3"], [1200, None, -3]),
        (["1.234,5", "1.234", "7"], [1234.5, 1234.0, 7.0]),
        (["0.30000000000000004", "1e-05"], [0.30000000000000004, 1e-05]),
        (["14.03.1970", "01.02.1971", "NULL"], [date(1970, 3, 14), date(1971, 2, 1), None]),
        (["14 Mar 1970", "1970/03/14"], [date(1970, 3, 14)] * 2),
        (["1996-07-04 00:00:00.000"], [date(1996, 7, 4)]),
        (["1996-07-04 10:30", "1996-07-05"], [datetime(1996, 7, 4, 10, 30), datetime(1996, 7, 5)]),
        (["TRUE", "false"], [True, False]),
        *(
            (texts, texts)
            for texts in (
                ["01234", "99999"],
                ["+4930123456"],
                ["4111111111111111"],
                ["12E4"],
                ["1.234", "2.345"],
                ["1,234"],
                ["01/02/1970"],
                ["14.03.70"],
                ["31.02.1970"],
                ["7", "seven"],
                ["NA", "NULL"],
                ["1e+999"],
                ["1.2.3"],
                ["2024-01-01T10:00Z", "2024-01-01T10:00"],
                ["٣"],
            )
        ),
    ],
)
def test_a_column_is_read_only_where_it_leaves_no_doubt(texts, values):
    found = [
        row.get("x") for row in rows(read({"t": "name,x\n" + "".join(f'Ann,"{text}"\n' for text in texts)}))
    ]
    assert found == values and list(map(type, found)) == list(map(type, values))


def test_seeded_numbers_and_dates_are_read_as_written_or_stay_text():
    rng = random.Random(0)
    for _ in range(200):
        if rng.random() < 0.5:
            values = [date(1970, rng.randint(1, 12), rng.randint(1, 16)) for _ in range(2)]
            form = rng.choice(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%Y", "%B %d, %Y"])
            texts = [value.strftime(form) for value in values]
        else:
            digits, marks = rng.randrange(4), str.maketrans(",.", rng.choice([",.", ".,", " ,", "'."]))
            values = [round(rng.uniform(-1, 1) * 10 ** rng.randrange(1, 8), digits) for _ in range(2)]
            texts = [f"{value:,.{digits}f}".translate(marks) for value in values]
        graph = read({"t": "name\tx\n" + "".join(f"Ann\t{text}\n" for text in texts)})
        found = [row["x"] for row in rows(graph)]
        assert found == values or (found == texts and "two ways" in graph.plan[0].remarks[0])


def test_codes_stay_text_by_their_name():
    [row] = rows(read({"t": "name,postalCode,Phone,number of items,fax\nAnn,12209,5551234,3,NULL\n"}))
    assert "fax" not in row
    assert (row["postalCode"], row["Phone"], row["number of items"]) == ("12209", "5551234", 3)


@pytest.mark.parametrize(
    ("name", "text", "key"),
    [
        ("categories", "name,category_id\nTea,1\nJam,2\n", "category_id"),
        ("export 2024", "Customer ID,name\n1,Ann\n2,Bob\n", "Customer ID"),
        ("kunden", "Name,Kundennummer\nAnn,1\nBob,2\n", "Kundennummer"),
        ("orders", "customerID,orderID\n1,7\n2,8\n", "orderID"),
        ("visits", "customerID,day\n1,Mon\n1,Tue\n", None),
        ("people", "name,teamID,paid,zip code\nAnn,1,3,10115\nBob,2,4,10117\n", None),
    ],
)
def test_the_key_is_a_column_only_where_that_is_clear(name, text, key):
    assert read({name: text}).plan[0].key == key


def test_made_keys_outlast_sorting_and_new_rows_and_keep_equal_rows():
    before = rows(read({"t": "name,town\nAnn,Oslo\nBob,Rome\nAnn,Oslo\n"}))
    after = rows(read({"t": "town,name\nBonn,Cy\nRome,Bob\nOslo,Ann\nOslo,Ann\n"}))
    assert len({row["id"] for row in before}) == 3
    assert all(row in after for row in before)


def test_a_few_rows_without_their_own_key_do_not_cost_the_others_theirs():
    text = "customerID,name\n" + "".join(f"{n},N{n}\n" for n in range(20)) + "3,N3\n4,Other\n,Nameless\n"
    graph = read({"customers": text})
    made = [row["name"] for row in rows(graph) if row["id"] != row.get("customerID")]
    assert (len(graph.nodes), made) == (22, ["N4", "Other", "Nameless"])


def test_totals_are_left_out_but_a_company_of_that_name_is_not():
    assert len(read({"t": "name,sales\nA,1\nB,2\nTotal,3\n"}).nodes) == 2
    assert len(read({"t": "name,sales\nA,1\nB,2\nTotal,9\n"}).nodes) == 3


def test_foreign_keys_become_relationships():
    graph = read(SHOP)
    assert links(graph) == {
        ("employees:1", "REPORTS_TO", "employees:2"),
        ("orders:10", "CUSTOMER", "customers:ALFKI"),
        ("orders:11", "CUSTOMER", "customers:BERGS"),
        *((f"orders:{order}", "EMPLOYEE", f"employees:{who}") for order, who in ((10, 1), (11, 1), (12, 2))),
        *(
            (f"orders:{order}", "ORDER_DETAILS", f"products:{one}")
            for order, one in ((10, 1), (10, 2), (11, 1))
        ),
        ("employees:1", "EMPLOYEE_TERRITORIES", "territories:01581"),
        ("employees:2", "EMPLOYEE_TERRITORIES", "territories:01730"),
    }
    assert [link.properties["quantity"] for link in graph.relationships if link.properties] == [2, 1, 1]
    orders = next(plan for plan in graph.plan if plan.name == "orders")
    assert orders.links[0].not_found == 1 and "--link 'orders.shipVia=shippers'" in orders.remarks[0]


def test_links_can_be_given_and_refused():
    types = {
        kind
        for _, kind, _ in links(read(SHOP, links={"orders.shipVia": "shippers", "orders.customerID": None}))
    }
    assert "SHIP_VIA" in types and "CUSTOMER" not in types
    with pytest.raises(ConfigError, match=r"Did you mean 'orders\.shipVia'"):
        read(SHOP, links={"orders.shipvia": "shippers"})
    with pytest.raises(ConfigError, match="no table 'ships'"):
        read(SHOP, links={"orders.shipVia": "ships"})


def test_tables_that_each_number_their_id_from_one_are_linked():
    graph = read({"people": "id,name\n1,Ann\n2,Bob\n", "posts": "id,person_id,likes,store_id\n1,2,1,1\n"})
    assert links(graph) == {("posts:1", "PERSON", "people:2")}


def test_files_that_were_a_graph_already_get_only_a_hint():
    tables = {"people": "id,born\np1,1970\n", "posts": "id,person_id\nx1,p1\n"}
    graph = read(tables)
    assert (rows(graph)[0]["born"], graph.relationships) == ("1970", []) and "--link" in graph.plan[
        0
    ].remarks[0]
    assert links(read(tables, links={"posts.person_id": "people"})) == {("posts:x1", "PERSON", "people:p1")}


def test_rows_with_two_links_are_nodes_if_they_begin_with_a_name():
    tables = {"firms": "firmID\nf1\n", "towns": "townID\nt1\n"}
    assert len(read(tables | {"staff": "name,firmID,townID\nAnn,f1,t1\n"}).nodes) == 3
    assert len(read(tables | {"seats": "firmID,townID,role\nf1,t1,head office\n"}).nodes) == 2


def test_a_link_to_a_skipped_row_is_skipped_too():
    tables = SHOP | {"orders": SHOP["orders"].replace("11,BERGS", "11,BERGS,AB")}
    with pytest.raises(DataError, match=r"orders\.csv, line 3: .*--skip-broken"):
        read(tables)
    assert [row.place for row in read(tables, skip_broken=True).skipped] == [
        "orders.csv, line 3",
        "order-details.csv, line 4",
    ]


def test_any_number_of_rows_that_name_a_skipped_one_are_skipped_with_it():
    tables = {
        "staff": "staffID,name\n1,Ann\n2,Ray, Bo\n3,Cy\n",
        "areas": "areaID,name\n" + "".join(f"{number},Area {number}\n" for number in range(9)),
        "covers": "staffID,areaID\n1,0\n3,1\n" + "".join(f"2,{number}\n" for number in range(2, 9)),
    }
    graph = read(tables, skip_broken=True)
    assert (len(graph.relationships), len(graph.skipped)) == (2, 8)


def test_a_relationship_file_names_the_rows_of_plain_tables():
    tables = {"customers": SHOP["customers"], "KNOWS": "source,target\nALFKI,BERGS\n"}
    assert links(read(tables)) == {("customers:ALFKI", "KNOWS", "customers:BERGS")}


def test_a_workbook_gives_a_table_for_each_visible_sheet():
    book = workbook(
        "shop.xlsx",
        towns=[["townID", "zip"], [1, 1067]],
        firms=[["name", "townID"], ["Acme", 1]],
        old=[["x"], [1]],
    )
    book["towns"]["B2"].number_format, book["old"].sheet_state = "00000", "hidden"
    book.save("shop.xlsx")
    graph = read_graph("shop.xlsx")
    assert [node.labels[0] for node in graph.nodes] == ["towns", "firms"]
    assert (rows(graph)[0]["zip"], len(graph.relationships)) == ("01067", 1)


def test_a_formula_without_a_result_is_refused():
    workbook("t.xlsx", t=[["name", "sum"], ["Ann", "=1+1"]])
    with pytest.raises(DataError, match="cell B2: the formula has no saved result"):
        read_graph("t.xlsx")


@pytest.mark.parametrize("suffix", ["xlsx", "parquet", "jsonl"])
@pytest.mark.parametrize("content", [b"", b"PK\x03\x04rest", b"[1, 2]\n", b"{broken\n"])
def test_a_damaged_file_is_named(suffix, content):
    Path(f"t.{suffix}").write_bytes(content)
    with pytest.raises(DataError, match=rf"t\.{suffix}"):
        read_graph(f"t.{suffix}")


def test_nested_values_become_what_neo4j_can_store():
    record = {
        "at": {"town": "Oslo"},
        "tags": ["a", 1],
        "sizes": [1, 2.5],
        "items": [{"n": 1}],
        "big": 2**70,
        "pin": "12",
    }
    Path("t.jsonl").write_text(json.dumps(record))
    [row] = rows(read_graph("t.jsonl"))
    del row["id"]
    assert row == {
        "at_town": "Oslo",
        "tags": ["a", "1"],
        "sizes": [1.0, 2.5],
        "items": '[{"n": 1}]',
        "big": str(2**70),
        "pin": "12",
    }


def test_a_frames_named_index_and_its_gaps():
    firms = pd.DataFrame({"firm_id": [1, 2], "founded": pd.to_datetime(["1970-03-14", None])}).set_index(
        "firm_id"
    )
    graph = read_frames(
        {"firms": firms, "people": pd.DataFrame({"name": ["Ann", "Bob"], "firm_id": [2, None]})}
    )
    assert rows(graph)[:2] == [
        {"firm_id": "1", "founded": date(1970, 3, 14), "id": "1"},
        {"firm_id": "2", "id": "2"},
    ]
    assert [(link.start, link.end) for link in graph.relationships] == [(2, 1)]


def test_other_formats_among_a_graphs_files_are_left_out(tmp_path):
    Path("nodes.csv").write_text("id:ID\n1\n")
    Path("log.jsonl").write_text('{"level": "info"}')
    assert len(read_graph(tmp_path).nodes) == 1
    assert len(read_graph([tmp_path, "log.jsonl"]).nodes) == 2
