"""`tocsin doctor`: is this laboratory fit to run, and are its records whole?"""

from typing import Annotated, Any

import typer

from labsite.backup import refusal, summary
from labsite.cli.backup import require_data_folder
from labsite.cli.output import JsonOption, print_json
from labsite.cli.serve import DataOption
from labsite.cli.verify import inert, quieten_pyhanko
from labsite.doctor import NAMES, THOROUGH, Found

UNSOUND = 1


def register(app: typer.Typer) -> None:
    app.command()(doctor)


def doctor(
    data: DataOption = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="CHECK", help=f"Repeatable: {', '.join(NAMES)}.")
    ] = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="Leave out the checks that read every record.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Check the settings, services, fonts and keys, the audit chain, and every hash and certificate."""
    if unknown := [name for name in only or () if name not in NAMES]:
        raise refusal(f"there is no check called {unknown[0]}. They are: {', '.join(NAMES)}.")
    if only and quick:
        raise refusal("give --only or --quick, and not both.")
    names = only or [name for name in NAMES if not (quick and name in THOROUGH)]
    require_data_folder(data)
    quieten_pyhanko()
    from labsite import setup

    setup.load_django(data)
    from labsite.doctor.examination import examine

    checks = []
    for name, found in examine(names):
        checks.append(check := _described(name, found))
        if not as_json:
            word = "FAILED" if found.faults else "WARNING" if found.warnings else "ok"
            typer.echo(inert(f"{word:<8}{name:<16}{check['detail']}"))
    failed = [check["name"] for check in checks if not check["ok"]]
    if as_json:
        print_json({"valid": not failed, "checks": checks})
    else:
        typer.echo(f"FAILED: {', '.join(failed)}." if failed else "No check failed.")
    if failed:
        raise typer.Exit(UNSOUND)


def _described(name: str, found: Found) -> dict[str, Any]:
    return {
        "name": name,
        "ok": not found.faults,
        "detail": summary([*found.faults, *found.warnings]) or found.covered,
        "faults": list(found.faults),
        "warnings": list(found.warnings),
    }
