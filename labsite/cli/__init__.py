"""The `tocsin` command. Only the commands that run or manage a site import Django."""

import sys
from importlib import import_module
from typing import Annotated

import typer

from apps import __version__
from apps.text import InputError

# Each module has `register(app)`. They import their heavy libraries inside the commands,
# so that no command waits for another's.
COMMANDS = (
    *("serve", "run", "recover", "backup", "doctor", "keys"),
    *("inspection", "evaluate", "verify", "sampling"),
)
UNUSABLE_INPUT = 2


def build() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

    @app.callback(invoke_without_command=True)
    def tocsin(
        version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
    ) -> None:
        """Run a fire-equipment certification laboratory, or evaluate and verify files offline."""
        if version:
            typer.echo(__version__)

    for name in COMMANDS:
        import_module(f"{__name__}.{name}").register(app)
    return app


def main() -> None:
    try:
        build()(prog_name="tocsin")
    except InputError as error:
        typer.echo(f"tocsin: {error.text.en}", err=True)
        sys.exit(UNUSABLE_INPUT)
    except ModuleNotFoundError as error:
        typer.echo(f"tocsin: {error.name} is missing. Install Tocsin with its `site` extra.", err=True)
        sys.exit(UNUSABLE_INPUT)
