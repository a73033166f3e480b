"""`tocsin serve`, `demo`, `migrate` and `add-user`: the commands that need a site."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from apps.text import InputError, Text

DataOption = Annotated[
    Path | None,
    typer.Option(metavar="FOLDER", help="Where the lab's files are kept.", show_default="tocsin-data"),
]


def register(app: typer.Typer) -> None:
    app.command()(demo)
    app.command()(serve)
    app.command()(migrate)
    app.command("add-user")(add_user)


def demo(
    data: Annotated[Path, typer.Option(metavar="FOLDER", help="Where the demo is kept.")] = Path(
        "tocsin-demo"
    ),
    port: Annotated[int | None, typer.Option(min=0, max=65535, show_default="8000, or any free one")] = None,
    reset: Annotated[
        bool, typer.Option("--reset", help="Throw the demo's data away and start afresh.")
    ] = False,
) -> None:
    """Run a fictional laboratory with simulated instruments, on this computer only."""
    from labsite.demo.launch import run

    with suppress(KeyboardInterrupt):
        run(data.resolve(), port, reset)


def serve(
    data: DataOption = None,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535)] = 8000,
) -> None:
    """Run a laboratory's site, worker and scheduler on one PC."""
    from labsite import processes, setup

    setup.require_pango()
    processes.free_port(host, port)
    name = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    os.environ["TOCSIN_URL"] = os.environ.get("TOCSIN_URL") or f"http://{name}:{port}"
    _upgrade(data)

    from django.conf import settings

    from apps.accounts.models import User
    from apps.core.roles import Role

    processes.stop_on_signals()
    commands = processes.site_commands(settings.DATA_DIR, host, port)
    with suppress(KeyboardInterrupt), processes.Supervisor(commands) as supervisor:
        supervisor.wait_until(lambda: processes.listening(port, host))
        typer.echo(f"Tocsin is running at {settings.SITE_URL}/ from {settings.DATA_DIR}. Ctrl-C stops it.")
        if not User.objects.holding(Role.ADMINISTRATOR).exists():
            typer.echo(
                "Nobody can sign in yet. In another terminal:\n"
                f'  tocsin add-user you@example.org --name "Your name" --role administrator '
                f"--data {settings.DATA_DIR}"
            )
        supervisor.keep_running()


def migrate(data: DataOption = None) -> None:
    """Make the database's tables, or bring them up to this release."""
    _upgrade(data)
    typer.echo("The database is up to date.")


def _upgrade(data: Path | None) -> None:
    from labsite import setup

    setup.load_django(data)

    from labsite import preflight

    preflight.require_settings()
    setup.migrate()
    preflight.require()


def add_user(
    email: str,
    name: Annotated[str, typer.Option(help="As records and certificates print it.")],
    role: Annotated[
        list[str], typer.Option(help="technician, reviewer, auditor or administrator. Repeatable.")
    ],
    password: Annotated[
        str, typer.Option(prompt=True, hide_input=True, confirmation_prompt=True, envvar="TOCSIN_PASSWORD")
    ],
    data: DataOption = None,
) -> None:
    """Add a member of the laboratory's staff."""
    from labsite import setup

    setup.load_django(data)

    from django.core.exceptions import ValidationError

    from apps.accounts import services
    from apps.core.errors import message
    from labsite import preflight

    preflight.require_settings()
    if preflight.never_migrated():
        setup.migrate()
    preflight.require()
    try:
        services.add_staff(actor=None, email=email, name=name, password=password, roles=role)
    except ValidationError as error:
        raise InputError(Text.plain(message(error))) from None
    typer.echo(f"Added {email}.")
