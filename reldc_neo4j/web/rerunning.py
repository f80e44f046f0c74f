"""A rerun that the page started. It goes on in the background, while the page asks how far it is."""

import threading
from contextlib import AbstractContextManager

from reldc_neo4j.config import Config
from reldc_neo4j.errors import ReldcError
from reldc_neo4j.progress import Advance, Progress
from reldc_neo4j.store.database import Database
from reldc_neo4j.workflows.review.rerun import Rerun, rerun


class Rerunning(Progress):
    def __init__(self, database: Database, config: Config) -> None:
        self.doing = "Starting"
        self.outcome: Rerun | str | None = None  # a text says why it failed
        threading.Thread(target=self._run, args=(database, config), daemon=True).start()

    def step(self, title: str, total: float | None = None) -> AbstractContextManager[Advance]:
        self.doing = title
        return super().step(title, total)

    def _run(self, database: Database, config: Config) -> None:
        outcome: Rerun | str = "Something went wrong. The terminal tells more."
        try:
            outcome = rerun(database, config, self)
        except ReldcError as error:
            outcome = str(error)
        finally:
            self.outcome = outcome
