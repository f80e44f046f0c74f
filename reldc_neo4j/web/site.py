"""The routes of the review page that change nothing in the database."""

from http import HTTPStatus

from flask import Blueprint, redirect, request
from flask.typing import ResponseReturnValue

from reldc_neo4j.applying.audit import Counted
from reldc_neo4j.entities.ids import id_number
from reldc_neo4j.errors import DataError
from reldc_neo4j.store.results.review import count_open
from reldc_neo4j.web.drawing.markup import Markup
from reldc_neo4j.web.links import link, read_kind, read_number, read_queue_place, url
from reldc_neo4j.web.replies import plain, static_file
from reldc_neo4j.web.requested import requested_case, requested_entry, requesting_person, requesting_tab
from reldc_neo4j.web.session import current_review
from reldc_neo4j.web.views import lists
from reldc_neo4j.web.views.case import evidence_view
from reldc_neo4j.web.views.changes import changes_page, changes_view
from reldc_neo4j.web.views.decision_page import decision_view
from reldc_neo4j.web.views.entity import entity_view
from reldc_neo4j.web.views.layout import page
from reldc_neo4j.web.views.overview import overview_page
from reldc_neo4j.web.views.pattern import pattern_view
from reldc_neo4j.web.views.search import search_view, targets_view
from reldc_neo4j.web.views.verdicts import verdicts_page
from reldc_neo4j.workflows.decide.audit import audits, latest_sample
from reldc_neo4j.workflows.review.entity import entity_of_node, open_entity
from reldc_neo4j.workflows.review.entries import Entry, find_hinted
from reldc_neo4j.workflows.review.finding import search, search_targets
from reldc_neo4j.workflows.review.log import find_groups
from reldc_neo4j.workflows.review.overview import overview
from reldc_neo4j.workflows.review.patterns import find_pattern
from reldc_neo4j.workflows.review.queue import ReviewQueue

_MOST_FOUND = 100
_MOST_TARGETS = 20

pages = Blueprint("pages", __name__)
pages.add_url_rule("/static/<name>", view_func=static_file)


@pages.get("/")
def show_overview() -> str:
    review = current_review()
    state = overview(review.database, review.config)
    return page("Overview", overview_page(state), review.by, "/", state.open)


@pages.get("/queue")
def show_next_question() -> ResponseReturnValue:
    review = current_review()
    counts = _audited()
    queue = _queue_of(counts)
    place = read_queue_place(request.args)

    def take(entry: Entry) -> bool:
        return review.holds.take_if_free(requesting_tab(), requesting_person(), entry.topic)

    if entry := queue.next_open(place, take):
        return redirect(link("/decision", entry.address), HTTPStatus.SEE_OTHER)
    if held := queue.next_open(place):
        return _page("Queue", lists.held_by_others(held), "/queue")
    if counts:
        finished = [audit for audit in audits(review.database, review.config) if audit.counts == counts]
        return _page("Audit", lists.finished_sample(finished), "/queue")
    return _page("Queue", lists.empty_queue(), "/queue")


@pages.get("/decision")
def show_decision() -> str:
    case = requested_case()
    counts = _counted_by_kind() if case.entry.address.in_sample else None
    nearby = _queue_of(counts).around(case.entry.position)
    return _page(lists.title_of(case.entry), decision_view(case, nearby), "/queue")


@pages.get("/evidence")
def show_evidence() -> ResponseReturnValue:
    case = requested_case()
    evidence = current_review().session().evidence(case)
    if evidence is None:
        return plain("", HTTPStatus.ACCEPTED)
    return evidence_view(case, evidence).source


@pages.get("/targets")
def show_targets() -> str:
    review = current_review()
    text = _searched_text()
    cards = search_targets(review.database, review.config, requested_entry(), text, _MOST_TARGETS + 1)
    return targets_view(text, cards, _MOST_TARGETS).source


@pages.get("/pattern")
def show_pattern() -> str:
    review = current_review()
    pattern = find_pattern(review.database, review.config, requested_case())
    return _page("Like questions", pattern_view(pattern), "/queue")


@pages.get("/verdicts")
def show_verdicts() -> str:
    review = current_review()
    text = _searched_text()
    groups = find_groups(review.database, review.config, text)
    return _page("Verdicts", verdicts_page(groups, text, read_number(request.args, "page") or 1), "/verdicts")


@pages.get("/entity")
def show_entity() -> ResponseReturnValue:
    review = current_review()
    if key := request.args.get("node"):
        [node] = find_hinted(review.database, review.config, [key], request.args.getlist("hint"))
        return redirect(url("/entity", id=entity_of_node(review.entities, node)), HTTPStatus.SEE_OTHER)
    entity = open_entity(review.database, review.config, review.entities, request.args.get("id", ""))
    return _page("Entity", entity_view(entity, review.config))


@pages.get("/search")
def show_search() -> str:
    review = current_review()
    text = _searched_text()
    findings = search(review.database, review.config, text, _MOST_FOUND + 1)
    return _page("Search", search_view(text, findings, _MOST_FOUND, is_entity_id=id_number(text) is not None))


@pages.get("/changes")
def show_changes() -> str:
    return _page("What changed", changes_page())


@pages.get("/changes/list")
def list_changes() -> ResponseReturnValue:
    rerunning = current_review().rerunning
    if rerunning is None:
        return changes_view("Nothing has run from this page yet. Press R.").source
    if rerunning.outcome is None:
        return plain(f"{rerunning.doing}…", HTTPStatus.ACCEPTED)
    return changes_view(rerunning.outcome).source


def _audited() -> Counted | None:
    """Which audit a link into the queue means, if any. One that names no kind means the latest."""
    if not request.args.get("sample"):
        return None
    if request.args.get("kind"):
        return _counted_by_kind()
    latest = latest_sample(current_review().database, None)
    return latest.counts if latest else "pairs"


def _counted_by_kind() -> Counted:
    return "links" if read_kind(request.args) == "reference" else "pairs"


def _queue_of(audit: Counted | None) -> ReviewQueue:
    review = current_review()
    if audit is None:
        return review.session().queue
    sample = latest_sample(review.database, audit)
    if sample is None:
        raise DataError("No sample has been drawn. Draw one from the overview.")
    return review.session().queue_of(sample)


def _searched_text() -> str:
    return request.args.get("q", "").strip()


def _page(title: str, content: Markup, section: str | None = None) -> str:
    review = current_review()
    return page(title, content, review.by, section, count_open(review.database))
