"""Notes which browser tab shows which question, so that the queue hands each person a different one."""

import threading
import time
from typing import NamedTuple

from reldc_neo4j.workflows.review.entries import QueuePlace

# A tab that was forgotten must not keep its question from the others.
_HOLD_SECONDS = 300


class _Hold(NamedTuple):
    topic: QueuePlace
    person: str
    until: float


class Holds:
    """A tab holds one question at most. A hold only steers the queue, and never refuses a verdict."""

    def __init__(self) -> None:
        self._by_tab: dict[str, _Hold] = {}
        self._lock = threading.Lock()

    def take_if_free(self, tab: str | None, person: str, topic: QueuePlace) -> bool:
        """Whether no other tab holds the topic. A client that names no tab gets no hold."""
        with self._lock:
            if self._others_on(topic, tab):
                return False
            if tab:
                self._by_tab[tab] = _Hold(topic, person, time.monotonic() + _HOLD_SECONDS)
            return True

    def move(self, tab: str, person: str, topic: QueuePlace | None) -> list[str]:
        """The tab now shows this topic, or none. Returns the people who hold it in other tabs."""
        with self._lock:
            if topic is None:
                self._by_tab.pop(tab, None)
                return []
            self._by_tab[tab] = _Hold(topic, person, time.monotonic() + _HOLD_SECONDS)
            return self._others_on(topic, tab)

    def _others_on(self, topic: QueuePlace, tab: str | None) -> list[str]:
        now = time.monotonic()
        self._by_tab = {other: hold for other, hold in self._by_tab.items() if hold.until > now}
        return sorted(
            {hold.person for other, hold in self._by_tab.items() if other != tab and hold.topic == topic}
        )
