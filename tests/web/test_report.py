"""What the owner of the data reads first: the result in sentences, and the names of the evidence."""

import re
from pathlib import Path

import pytest

from reldc_neo4j import ApplySettings, apply, plan_apply, write_report
from reldc_neo4j.web.drawing.evidence_names import (
    duplicate_evidence_name,
    named_reference_evidence,
    reference_evidence_name,
)
from tests.support.doubts import CONFIG, load_doubts


def opening(database):
    write_report(database, CONFIG, "report.html", calls=0)
    html = Path("report.html").read_text(encoding="utf-8")
    [section] = re.findall(r'<section class="panel outcome">(.*?)</section>', html)
    return re.sub(r"<.*?>", "", section)


def test_the_report_begins_with_what_apply_would_do_and_has_done(database, cypher):
    load_doubts(database, cypher)
    cypher("MATCH (cluster:ReldcCluster) SET cluster.status = 'resolved'")
    plan = plan_apply(database, CONFIG)
    members = sum(len(merge.members) for merge in plan.merges)
    before = opening(database)
    assert f"{members} records would be merged into {len(plan.merges)}" in before
    assert "examined 12 references in 7 records" in before
    assert f"{len(plan.links)} would be linked" in before
    assert "2 doubtful cases need a person" in before
    assert "Nothing in your data has been changed yet." in before

    apply(database, CONFIG, settings=ApplySettings(writers_paused=True))
    after = opening(database)
    assert "No more records would be merged." in after
    assert re.search(
        rf"has merged {members - len(plan.merges)} .* linked {len(plan.links)} references", after
    )


@pytest.mark.parametrize(
    ("stored", "plain"),
    [
        (
            "the other references here, -IN->, back -IN->",
            'it shares a link ("in") with the others named in the record',
        ),
        (
            "the other references here, -IN->-PART_OF->",
            'it is linked to the others named in the record ("in", then "part of")',
        ),
        (
            "the targets of contexts with the same <-PUBLISHED-",
            'it is among those named by records with the same "published"',
        ),
        ("Paper-WROTE-Author-*-Paper-WROTE-Author", 'a connection through Author and Paper ("wrote")'),
        ("Paper-*-*-…-Org-AT-Author", 'a distant connection through other records and Org ("at")'),
        ("Paper-CITES->Paper", 'a direct link ("cites")'),
        ("fit of Paper.year", "how well the Paper's year fits it"),
        ("Town.population", "its population"),
        ("name similarity", "name similarity"),
    ],
)
def test_the_evidence_for_a_reference_reads_plainly(stored, plain):
    assert reference_evidence_name(stored) == plain


def test_amounts_that_read_the_same_are_added():
    amounts = {"Paper-CITES->Paper": 1.0, "Paper<-CITES-Paper": 0.5}
    assert named_reference_evidence(amounts) == {'a direct link ("cites")': 1.5}


def test_the_evidence_for_duplicates_reads_plainly_and_properties_keep_their_names():
    assert duplicate_evidence_name("-WORKS_AT-> Firm neighbours") == (
        'the Firm records that they link to ("works at")'
    )
    assert (
        duplicate_evidence_name("<-SUED- Court neighbours") == 'the Court records that link to them ("sued")'
    )
    assert [duplicate_evidence_name(name) for name in ("popularity", "a-b-c")] == ["popularity", "a-b-c"]
