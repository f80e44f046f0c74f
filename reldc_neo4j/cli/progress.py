"""Progress on stderr: bars in a terminal, an occasional line in a log."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import timedelta

import click

from reldc_neo4j.cli.output import printable
from reldc_neo4j.progress import COMPILER_LOG, Advance, Progress

_SECONDS_BETWEEN_LINES = 5.0


class StderrProgress(Progress):
    def step(self, title: str, total: float | None = None) -> AbstractContextManager[Advance]:
        return (_bar if sys.stderr.isatty() else _lines)(printable(title), total)

    def note(self, message: str) -> None:
        click.echo(printable(message), err=True)


class _CompilerNote(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._has_told = False

    def emit(self, record: logging.LogRecord) -> None:
        if not self._has_told:
            self._has_told = True
            click.echo("Compiling code for this machine. Later runs do not need to.", err=True)


@contextmanager
def telling_of_compilation() -> Iterator[None]:
    """Prints one line if anything has to be compiled."""
    logger = logging.getLogger(COMPILER_LOG)
    handler = _CompilerNote()
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


@contextmanager
def _bar(title: str, total: float | None) -> Iterator[Advance]:
    from rich import progress
    from rich.console import Console

    columns: list[progress.ProgressColumn] = [
        progress.SpinnerColumn(finished_text="✓"),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(elapsed_when_finished=True) if total else progress.TimeElapsedColumn(),
    ]
    with progress.Progress(*columns, console=Console(stderr=True), redirect_stdout=False) as bars:
        task = bars.add_task(title, total=total or None)
        yield lambda amount: bars.advance(task, amount)
        bars.update(task, total=total or 1, completed=total or 1)


@contextmanager
def _lines(title: str, total: float | None) -> Iterator[Advance]:
    started = reported = time.monotonic()
    done = 0.0

    def advance(amount: float) -> None:
        nonlocal done, reported
        done += amount
        now = time.monotonic()
        if total and 0 < done < total and now - reported >= _SECONDS_BETWEEN_LINES:
            reported = now
            left = timedelta(seconds=round((now - started) * (total - done) / done))
            click.echo(f"{title}: {done / total:.0%}, {left} left", err=True)

    click.echo(title, err=True)
    yield advance
