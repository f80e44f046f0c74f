"""Answers each path of the page."""

import json
import threading
from collections.abc import Callable
from http import HTTPStatus

from reldc_neo4j.applying.plan import Counted
from reldc_neo4j.config import Config
from reldc_neo4j.errors import DatabaseError, DataError, ReldcError
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.results.review import count_open
from reldc_neo4j.store.runs import read_runs
from reldc_neo4j.web.drawing.markup import Markup
from reldc_neo4j.web.links import Query, first, link, read_address, read_queue_place
from reldc_neo4j.web.replies import FILES, Reply, plain, static_file
from reldc_neo4j.web.session import Rerunning, Session
from reldc_neo4j.web.views import lists
from reldc_neo4j.web.views.case import evidence_view
from reldc_neo4j.web.views.changes import changes_page, changes_view
from reldc_neo4j.web.views.decision_page import decision_view
from reldc_neo4j.web.views.layout import message_view, page
from reldc_neo4j.web.views.overview import overview_page
from reldc_neo4j.workflows.decide.audit import SAMPLE_SIZE, audits, draw_sample, standing_samples
from reldc_neo4j.workflows.decide.record import Decided, take_back
from reldc_neo4j.workflows.review.cases import Case, judge, open_case
from reldc_neo4j.workflows.review.entries import locate, search
from reldc_neo4j.workflows.review.overview import overview
from reldc_neo4j.workflows.review.queue import ReviewQueue

_CARDS, _FOUND = 30, 100


class Site:
    def __init__(self, database: Database, config: Config, by: str | None) -> None:
        self._database, self._config, self._by = database, config, by
        self._kept, self._renewing = Session(database, config, read_runs(database)), threading.Lock()
        self._rerunning: Rerunning | None = None

    def answer(self, method: str, path: str, query: Query, form: Query) -> Reply:
        reads: dict[str, Callable[[Query], Reply]] = {
            "/": self._overview,
            "/queue": self._queue,
            "/decision": self._decision,
            "/evidence": self._evidence,
            "/search": self._search,
            "/changes": lambda _: self._page("What changed", changes_page()),
            "/changes/list": self._changes,
        }
        writes = {"/verdict": self._verdict, "/take-back": self._take_back}
        starts = {"/rerun": self._rerun, "/sample": self._draw_sample}
        try:
            if method == "POST" and path in starts:
                return Reply(json.dumps({"next": starts[path](form)}), type="application/json")
            if method == "POST" and path in writes:
                return _told(writes[path](query, form))
            if method == "GET" and path in FILES:
                return static_file(path)
            if method == "GET" and path in reads:
                return reads[path](query)
            raise DataError("There is no such page.")
        except ReldcError as error:
            if method == "POST" or path == "/evidence":
                return plain(str(error), HTTPStatus.CONFLICT)
            down = isinstance(error, DatabaseError)
            title = "Neo4j does not answer" if down else "Not found"
            status = HTTPStatus.SERVICE_UNAVAILABLE if down else HTTPStatus.NOT_FOUND
            return Reply(page(title, message_view(title, str(error))), status)

    def _overview(self, query: Query) -> Reply:
        state = overview(self._database, self._config)
        return Reply(page("Overview", overview_page(state), "/", state.open))

    def _queue(self, query: Query) -> Reply:
        if entry := self._queue_of(query).next_open(read_queue_place(query)):
            return Reply("", HTTPStatus.SEE_OTHER, location=link("/decision", entry.address))
        if "sample" in query:
            return self._page("Audit", lists.finished_sample(audits(self._database, self._config)), "/queue")
        return self._page("Queue", lists.empty_queue(), "/queue")

    def _decision(self, query: Query) -> Reply:
        case = self._case(query)
        nearby = self._queue_of(query).around(case.entry.position)
        return self._page(lists.title_of(case.entry), decision_view(case, nearby), "/queue")

    def _queue_of(self, query: Query) -> ReviewQueue:
        if "sample" not in query:
            return self._session().queue
        for sample in standing_samples(self._database)[:1]:
            return self._session().queue_of(sample)
        raise DataError("No sample has been drawn. Draw one from the overview.")

    def _draw_sample(self, form: Query) -> str:
        counts: Counted = "pairs" if first(form, "counts") == "pairs" else "links"
        draw_sample(self._database, self._config, counts, None, SAMPLE_SIZE, None)
        return "/queue?sample=1"

    def _rerun(self, form: Query) -> str:
        with self._renewing:
            if self._rerunning is None or self._rerunning.outcome is not None:
                self._rerunning = Rerunning(self._database, self._config)
        return "/changes"

    def _changes(self, query: Query) -> Reply:
        if (running := self._rerunning) is None:
            return Reply(changes_view("Nothing has run from this page yet. Press R.").source)
        if running.outcome is None:
            return plain(f"{running.doing}…", HTTPStatus.ACCEPTED)
        return Reply(changes_view(running.outcome).source)

    def _evidence(self, query: Query) -> Reply:
        case = self._case(query)
        evidence = self._session().evidence(case)
        return (
            Reply("", HTTPStatus.ACCEPTED)
            if evidence is None
            else Reply(evidence_view(case, evidence).source)
        )

    def _search(self, query: Query) -> Reply:
        text = (first(query, "q") or "").strip()
        found = search(self._database, self._config, text, _FOUND + 1) if text else []
        return self._page("Search", lists.search_view(text, found[:_FOUND], len(found) > _FOUND))

    def _verdict(self, query: Query, form: Query) -> Decided:
        case = self._case(query)
        if first(form, "version") != case.version:
            raise DataError("This decision changed after it was shown. Reload the page.")
        return judge(
            self._database, self._config, case, first(form, "action") or "", form.get("node", ()), self._by
        )

    def _take_back(self, query: Query, form: Query) -> Decided:
        return take_back(self._database, self._config, form.get("uid", ()), self._by)

    def _case(self, query: Query) -> Case:
        entry = locate(self._database, self._config, read_address(query))
        return open_case(self._database, self._config, entry, _CARDS)

    def _page(self, title: str, content: Markup, section: str | None = None) -> Reply:
        return Reply(page(title, content, section, count_open(self._database)))

    def _session(self) -> Session:
        with self._renewing:
            if (runs := read_runs(self._database)) != self._kept.runs:
                self._kept = Session(self._database, self._config, runs)
            return self._kept


def _told(decided: Decided) -> Reply:
    first_row, *more = [str(row) for row in decided.recorded or decided.withdrawn] or ["nothing new"]
    words = first_row + (f", and {len(more):,} more" if more else "")
    message = f"{'Taken back' if decided.withdrawn else 'Recorded'}: {words}."
    return Reply(
        json.dumps({"message": message, "uids": [row.uid for row in decided.recorded]}),
        type="application/json",
    )
