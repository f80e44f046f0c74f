"""The routes of the review page that only read."""

from http import HTTPStatus

from flask import Blueprint, redirect, request
from flask.typing import ResponseReturnValue

from reldc_neo4j.errors import DataError
from reldc_neo4j.store.results.review import count_open
from reldc_neo4j.web.drawing.markup import Markup
from reldc_neo4j.web.links import link, read_address, read_queue_place
from reldc_neo4j.web.replies import plain, static_file
from reldc_neo4j.web.session import current_review
from reldc_neo4j.web.views import lists
from reldc_neo4j.web.views.case import evidence_view
from reldc_neo4j.web.views.changes import changes_page, changes_view
from reldc_neo4j.web.views.decision_page import decision_view
from reldc_neo4j.web.views.layout import page
from reldc_neo4j.web.views.overview import overview_page
from reldc_neo4j.workflows.decide.audit import audits, standing_samples
from reldc_neo4j.workflows.review.cases import Case, open_case
from reldc_neo4j.workflows.review.entries import locate, search
from reldc_neo4j.workflows.review.overview import overview
from reldc_neo4j.workflows.review.queue import ReviewQueue

_CARDS = 30
_FOUND = 100

pages = Blueprint("pages", __name__)
pages.add_url_rule("/static/<name>", view_func=static_file)


@pages.get("/")
def show_overview() -> str:
    review = current_review()
    state = overview(review.database, review.config)
    return page("Overview", overview_page(state), "/", state.open)


@pages.get("/queue")
def show_next_question() -> ResponseReturnValue:
    review = current_review()
    if entry := _requested_queue().next_open(read_queue_place(request.args)):
        return redirect(link("/decision", entry.address), HTTPStatus.SEE_OTHER)
    if request.args.get("sample"):
        return _page("Audit", lists.finished_sample(audits(review.database, review.config)), "/queue")
    return _page("Queue", lists.empty_queue(), "/queue")


@pages.get("/decision")
def show_decision() -> str:
    case = requested_case()
    nearby = _requested_queue().around(case.entry.position)
    return _page(lists.title_of(case.entry), decision_view(case, nearby), "/queue")


@pages.get("/evidence")
def show_evidence() -> ResponseReturnValue:
    case = requested_case()
    evidence = current_review().session().evidence(case)
    if evidence is None:
        return plain("", HTTPStatus.ACCEPTED)
    return evidence_view(case, evidence).source


@pages.get("/search")
def show_search() -> str:
    review = current_review()
    text = request.args.get("q", "").strip()
    found = search(review.database, review.config, text, _FOUND + 1) if text else []
    return _page("Search", lists.search_view(text, found[:_FOUND], len(found) > _FOUND))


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


def requested_case() -> Case:
    review = current_review()
    entry = locate(review.database, review.config, read_address(request.args))
    return open_case(review.database, review.config, entry, _CARDS)


def _requested_queue() -> ReviewQueue:
    review = current_review()
    if not request.args.get("sample"):
        return review.session().queue
    for sample in standing_samples(review.database)[:1]:
        return review.session().queue_of(sample)
    raise DataError("No sample has been drawn. Draw one from the overview.")


def _page(title: str, content: Markup, section: str | None = None) -> str:
    return page(title, content, section, count_open(current_review().database))
