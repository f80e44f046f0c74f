"""The `reldc` group."""

import sys
from _thread import interrupt_main
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pkgutil import iter_modules
from threading import Timer
from typing import Any

import click

from reldc_neo4j.cli import commands
from reldc_neo4j.errors import ReldcError

# Python prints and forgets a Ctrl-C that lands in a destructor, such as those of the driver's sessions.

# Long enough for the destructor and the hook to return.
_SECONDS = 0.01


@contextmanager
def no_interrupt_lost() -> Iterator[None]:
    before = sys.unraisablehook

    def raise_again(lost: "sys.UnraisableHookArgs") -> None:
        if issubclass(lost.exc_type, KeyboardInterrupt):
            Timer(_SECONDS, interrupt_main).start()
        else:
            before(lost)

    sys.unraisablehook = raise_again
    try:
        yield
    finally:
        sys.unraisablehook = before


# A trailing underscore lets a module be named after a keyword.
_MODULES = {module.name.rstrip("_"): module.name for module in iter_modules(commands.__path__)}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            return None
        command: click.Command = import_module(f"{commands.__name__}.{_MODULES[cmd_name]}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        from reldc_neo4j.cli.progress import telling_of_compilation
        from reldc_neo4j.compute.garbage import quick_start_and_exit

        try:
            with no_interrupt_lost(), quick_start_and_exit(), telling_of_compilation():
                return super().invoke(ctx)
        except ReldcError as error:
            from reldc_neo4j.cli.output import printable

            raise click.ClickException(printable(str(error))) from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="reldc-neo4j")
def main() -> None:
    """Clean a Neo4j graph by using its own relationships as evidence."""
