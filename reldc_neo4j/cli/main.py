"""The `reldc` group."""

from importlib import import_module
from typing import Any

import click

from reldc_neo4j.errors import ReldcError

# Command name and the module of this package that defines `command`, in the order of `--help`.
COMMANDS = {
    "demo": "demo",
    "db": "db",
    "import": "import_files",
    "resolve": "resolve",
    "evaluate": "evaluate",
    "status": "status",
    "export": "export",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"reldc_neo4j.cli.{COMMANDS[cmd_name]}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except ReldcError as error:
            from reldc_neo4j.cli.output import printable

            raise click.ClickException(printable(str(error))) from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="reldc-neo4j")
def main() -> None:
    """Clean a Neo4j graph by using its own relationships as evidence."""
