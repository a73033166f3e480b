"""`tocsin run` and `tocsin health`: one process at a time, for containers and service managers."""

import json
import os
from pathlib import Path
from types import ModuleType
from typing import Annotated

import typer

from labsite.cli.serve import DataOption

UNHEALTHY = 1
HostOption = Annotated[str, typer.Option(help="The address that the site listens on.")]
PortOption = Annotated[int, typer.Option(min=1, max=65535)]


def register(app: typer.Typer) -> None:
    run = typer.Typer(no_args_is_help=True, help="Run one of a laboratory's processes, until it is stopped.")
    health = typer.Typer(no_args_is_help=True, help="Exit with 0 if that process is well here, or with 1.")
    for name, command, check in (
        ("site", site, site_health),
        ("worker", worker, worker_health),
        ("scheduler", scheduler, scheduler_health),
    ):
        run.command(name)(command)
        health.command(name)(check)
    app.add_typer(run, name="run")
    app.add_typer(health, name="health")


def _prepare(data: Path | None) -> ModuleType:
    from labsite import setup

    setup.load_django(data)

    from django.db import connections

    from labsite import preflight, running, upgrading

    upgrading.hold_tables()
    preflight.require()
    connections.close_all()
    return running


def site(
    data: DataOption = None,
    host: HostOption = "127.0.0.1",
    port: PortOption = 8000,
    processes: Annotated[
        int | None,
        typer.Option(min=1, envvar="TOCSIN_SITE_PROCESSES", show_default="2 to 4 in production, or 1"),
    ] = None,
) -> None:
    """Serve the pages, the API and live updates, over plain HTTP."""
    _prepare(data).site(host, port, processes)


def worker(data: DataOption = None) -> None:
    """Conduct runs, sign documents and send mail. Any number may run."""
    from labsite import setup

    setup.require_pango()
    raise typer.Exit(_prepare(data).worker())


def scheduler(data: DataOption = None) -> None:
    """Set off the sweeps and reminders. One is enough."""
    _prepare(data).scheduler()


# The checks load no Django, since they run every few seconds for ever.


def _conclude(problem: str | None) -> None:
    typer.echo(problem or "ok")
    raise typer.Exit(UNHEALTHY if problem else 0)


def site_health(host: HostOption = "127.0.0.1", port: PortOption = 8000) -> None:
    """The site answers, and reaches its database, Redis and data folder."""
    from http.client import HTTPConnection, HTTPException

    try:
        connection = HTTPConnection(host, port, timeout=10)
        connection.request("GET", "/health/ready")
        checks = json.load(connection.getresponse())["checks"]
    except (OSError, HTTPException, ValueError, LookupError, TypeError) as error:
        _conclude(f"No Tocsin site answers on {host}:{port}: {error}")
    failing = [name for name, state in checks.items() if state != "ok"]
    _conclude(f"Failing: {', '.join(failing)}" if failing else None)


def _pulse(name: str, data: Path | None) -> None:
    from labsite.monitoring import pulse

    _conclude(pulse.problem(data or Path(os.environ.get("TOCSIN_DATA") or "tocsin-data"), name, here=True))


def worker_health(data: DataOption = None) -> None:
    """A worker is connected to the queue, and has a thread to work with."""
    _pulse("worker", data)


def scheduler_health(data: DataOption = None) -> None:
    """The scheduler is putting tasks in the queue."""
    _pulse("scheduler", data)
