"""Commands that show a plan, and ask before they act."""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar

import click

from reldc_neo4j.cli.options import Callback, json_option
from reldc_neo4j.cli.output import print_json, printable, say

if TYPE_CHECKING:
    from reldc_neo4j.applying.plan import Remark

R = TypeVar("R")
EXAMPLES = 5

writers_paused_option = click.option(
    "--writers-paused",
    is_flag=True,
    help="Vouch that other clients only read. A commit by one of them still stops the command.",
)


@dataclass(frozen=True)
class Consent:
    yes: bool
    dry_run: bool
    as_json: bool

    def carry_out(
        self,
        plan: object,
        lines: Sequence[str],
        act: Callable[[], R] | None,
        report: Callable[[R], Sequence[str]],
        check: Callable[[], None] = lambda: None,
    ) -> R | None:
        """`plan` is for `--json`, and `lines` say the same to people. `act` is None for an empty plan.

        `check` may refuse the plan once it is shown.
        """
        self.ask(lines, check, needed=act is not None)
        result = None if act is None or self.dry_run else act()
        if self.as_json:
            print_json({"plan": plan, "result": result})
        elif result is not None:
            say("\n" + "\n".join(report(result)))
        return result

    def ask(self, lines: Sequence[str], check: Callable[[], None], needed: bool = True) -> None:
        """Shows the plan, and raises unless the command may go on."""
        asking = needed and not (self.yes or self.dry_run)
        for line in lines if asking or not self.as_json else ():
            click.echo(printable(line), err=self.as_json)
        check()
        if asking and not sys.stdin.isatty():
            raise click.ClickException(
                "Nothing was changed. There is no terminal to ask in: add --yes to go on."
            )
        if asking and not click.confirm("Go on?", err=True):
            raise click.ClickException("Nothing was changed.")


def with_consent(callback: Callback) -> Callback:
    """Adds `--yes`, `--dry-run` and `--json`, and passes them as `consent`."""

    @click.option("--yes", "-y", is_flag=True, help="Do not ask.")
    @click.option("--dry-run", is_flag=True, help="Show the plan, and change nothing.")
    @json_option
    @wraps(callback)
    def consenting(yes: bool, dry_run: bool, as_json: bool, **arguments: Any) -> None:
        callback(consent=Consent(yes, dry_run, as_json), **arguments)

    return consenting


def examples(lines: Sequence[str]) -> list[str]:
    rest = [f"and {len(lines) - EXAMPLES:,} more; --json lists all"] if len(lines) > EXAMPLES else []
    return [f"  {line}" for line in (*lines[:EXAMPLES], *rest)]


def remark_lines(heading: str, remarks: Sequence[Remark]) -> list[str]:
    by_reason = defaultdict(list)
    for remark in remarks:
        by_reason[remark.reason].append(f"{remark.node}: {remark.detail}" if remark.detail else remark.node)
    return [
        line
        for reason, cases in by_reason.items()
        for line in (f"{heading} ({len(cases):,}): {reason}", *examples(cases))
    ]
