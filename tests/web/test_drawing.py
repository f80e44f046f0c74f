from xml.etree import ElementTree

from reldc_neo4j import NodeName
from reldc_neo4j.web.drawing.evidence import draw_evidence
from reldc_neo4j.web.drawing.markup import tag
from reldc_neo4j.web.drawing.paths import draw_paths
from reldc_neo4j.web.drawing.view import CandidateView, ExplanationView, Hop, Route
from reldc_neo4j.web.views.comparison import comparison
from reldc_neo4j.workflows.review.cards import Card

PAPER, ANN, BOB, ORG = (NodeName(key, "Thing", f"<{key}>") for key in ("p", "a", "b", "o"))


def parsed(markup):
    return ElementTree.fromstring(tag("root", markup).source)


def test_strings_stay_text_in_content_and_attributes():
    text = "\"'><script>&amp;"
    [element] = parsed(tag("p.a.b", [text, (part for part in ["!"])], None, title=text, hidden=None))
    assert (element.text, element.attrib, len(element)) == (text + "!", {"class": "a b", "title": text}, 0)


def test_paths_show_strength_direction_and_doubt():
    strong = Route([PAPER, ORG, ANN], [Hop("AT", True), Hop("AT", False, weight=0.4)], 0.25)
    weak = Route([PAPER, ANN], [Hop("BY")], 0.001)
    svg = parsed(draw_paths(PAPER, [CandidateView(ANN, [strong, weak], 0.9), CandidateView(BOB, [], 0.1)]))
    words = set(svg.itertext())
    assert {"<o>", "0.25", "0.001", "AT 0.40", "weight 0.90", "no path found"} <= words
    lines = [path for path in svg.iter("path") if "line" in path.get("class")]
    assert [line.get("class") for line in lines] == ["line", "line doubtful", "line"]
    assert float(lines[0].get("stroke-width")) > float(lines[2].get("stroke-width"))
    assert [arrow.get("d").endswith("l-9 5z") for arrow in svg.iterfind(".//path[@class='arrow']")] == [
        True,
        False,
    ]


def test_small_pieces_of_evidence_are_summed_and_not_lost():
    evidence = {f"piece {number}": -float(number) for number in range(1, 11)}
    table = parsed(draw_evidence(ExplanationView("", "", PAPER, [CandidateView(ANN, [], 1.0, evidence)])))
    rows = [tuple(row.itertext()) for row in table.iterfind(".//tbody/tr")]
    assert (rows[0], rows[-1], len(rows)) == (("piece 10", "−10.00"), ("all the rest", "−6.00"), 8)


def test_words_that_most_candidates_share_are_not_marked():
    def marked(*names):
        cards = [Card("", ANN, None, {"name": name}, {}) for name in names]
        return [mark.text for mark in parsed(comparison(cards)).iter("mark")]

    assert marked("Dave White", "Don White") == ["Dave", "Don"]
    assert marked("Don White", "Don White", "Don White", "Don Whyte", None) == ["Whyte"]


def test_similarities_are_never_summed():
    alike = {f"property {number}": 1.0 for number in range(10)}
    table = parsed(draw_evidence(ExplanationView("", "", PAPER, [CandidateView(ANN, [], 1.0, {}, alike)])))
    assert [tuple(row.itertext()) for row in table.iterfind(".//tbody/tr")] == [
        (name, "1.00") for name in alike
    ]
