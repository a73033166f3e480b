"""`tocsin keys`: show, rotate and import the key that signs documents."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from apps.text import InputError, Text
from labsite.cli.output import JsonOption, print_json
from labsite.cli.serve import DataOption
from labsite.cli.verify import inert, quieten_pyhanko

if TYPE_CHECKING:
    from apps.certificates.keys import Keys

UNSOUND = 1
JSON_FORMAT = 1
MAX_FILE_BYTES = 1 << 20


def register(app: typer.Typer) -> None:
    group = typer.Typer(no_args_is_help=True, help="Show, rotate or import the key that signs documents.")
    group.command()(show)
    group.command()(rotate)
    group.command("import")(import_key)
    app.add_typer(group, name="keys")


def show(data: DataOption = None, as_json: JsonOption = False) -> None:
    """List every signing key, and what is wrong with any. It changes nothing."""
    _load(data)
    from apps.certificates import key_services, keys

    folder = key_services.folder()
    newest = max(keys.numbers(folder), default=0)
    listed = [_facts(number, each, number == newest) for number, each in keys.readable(folder).items()]
    found = key_services.health()
    if as_json:
        said = [{"level": finding.level, "detail": finding.text.en} for finding in found]
        print_json({"format": JSON_FORMAT, "keys": listed, "findings": said})
    else:
        for facts in listed:
            _print(facts)
        for finding in found:
            typer.echo(
                inert(("" if finding.level == "ok" else f"{finding.level.upper()}: ") + finding.text.en)
            )
    if any(finding.level == "error" for finding in found):
        raise typer.Exit(UNSOUND)


def rotate(
    built_in: Annotated[
        bool, typer.Option("--built-in", help="Do so even though the key in use was imported.")
    ] = False,
    data: DataOption = None,
) -> None:
    """Sign with a new key from the built-in CA. Earlier documents still verify."""
    _load(data)
    from apps.certificates import key_services

    _announce(key_services.rotate(built_in=built_in))


def import_key(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="PKCS #12 or PEM: the key, its certificate and its chain."),
    ],
    data: DataOption = None,
) -> None:
    """Sign with the lab's own key. A passphrase is asked for, or taken from TOCSIN_KEY_PASSPHRASE."""
    contents = {str(path): _read(path) for path in files}
    _load(data)
    from apps.certificates import key_services
    from apps.certificates.own_key import PassphraseNeededError

    try:
        number = key_services.import_key(contents, os.environ.get("TOCSIN_KEY_PASSPHRASE"))
    except PassphraseNeededError as error:
        if not sys.stdin.isatty():
            raise InputError(Text.plain(f"{error.text} Set TOCSIN_KEY_PASSPHRASE.")) from None
        number = key_services.import_key(contents, typer.prompt("Passphrase", hide_input=True))
    _announce(number)


def _load(data: Path | None) -> None:
    """A mistyped folder must not become a new laboratory, with a key that the real one never sees."""
    from labsite import setup

    folder = data or Path(os.environ.get("TOCSIN_DATA", "tocsin-data"))
    absent = InputError(Text.plain(f"{folder}: no laboratory is kept here. Start it once, or give --data."))
    if not folder.is_dir():
        raise absent
    quieten_pyhanko()
    setup.load_django(data)

    from django.db import OperationalError, connection

    from apps.core.models import AuditEntry

    try:
        tables = connection.introspection.table_names()
    except OperationalError as error:
        raise InputError(Text.plain(f"The database cannot be reached: {error}")) from None
    if AuditEntry._meta.db_table not in tables:
        raise absent


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MAX_FILE_BYTES)
    except OSError as error:
        raise InputError(Text.plain(f"{path}: {error.strerror}")) from None


def _facts(number: int, keys: "Keys", current: bool) -> dict[str, Any]:
    from cryptography.hazmat.primitives.asymmetric.rsa import RSAPrivateKey

    from apps.certificates.fitness import fingerprint, name_of

    key, certificate = keys.signer.key, keys.signer.certificate
    return {
        "number": number,
        "current": current,
        "imported": keys.imported,
        "name": name_of(certificate),
        "algorithm": f"RSA {key.key_size}" if isinstance(key, RSAPrivateKey) else f"ECDSA P-{key.key_size}",
        "expires_at": keys.expires_at.isoformat(),
        "sha256": fingerprint(certificate),
        "trust_sha256": keys.authority_fingerprint,
    }


def _print(facts: dict[str, Any]) -> None:
    typer.echo(
        inert(f"Key {facts['number']} ({'in use' if facts['current'] else 'retired'}): {facts['name']}")
    )
    origin = "imported" if facts["imported"] else "built-in"
    typer.echo(f"  {facts['algorithm']}, {origin}, valid until {facts['expires_at'][:10]}")
    typer.echo(f"  SHA-256 {facts['sha256']}")
    if not facts["imported"]:
        typer.echo(f"  Its CA  {facts['trust_sha256']}")


def _announce(number: int) -> None:
    from django.conf import settings

    from apps.certificates import key_services, keys

    known = keys.readable(key_services.folder())
    _print(_facts(number, known[number], current=True))
    typer.echo("It signs from the next document on. Nothing needs a restart.")
    if all(each.authority != known[number].authority for n, each in known.items() if n != number):
        typer.echo(f"The trust file has changed. Verifiers need it again: {settings.SITE_URL}/ca.pem")
    typer.echo("Take a backup now.")
