"""`tocsin verify`: check a signed document or an evidence bundle, offline."""

import logging
import warnings
from datetime import UTC
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from apps.text import InputError, Text
from labsite.cli.output import JsonOption, print_json, print_table

if TYPE_CHECKING:
    from apps.certificates.report import Check, Report, Signed

MISMATCH = 1
JSON_FORMAT = 1

TrustOption = Annotated[
    Path | None,
    typer.Option(
        "--trust", metavar="CA.pem", help="The lab's trust file. Without it the signer is not checked."
    ),
]
TrustTsaOption = Annotated[
    Path | None,
    typer.Option(
        "--trust-tsa",
        metavar="TSA.pem",
        help="Demand a time-stamp under this CA. Without it no time is proven.",
    ),
]


def register(app: typer.Typer) -> None:
    app.command()(verify)


def verify(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A signed PDF or an evidence bundle.")],
    trust: TrustOption = None,
    trust_tsa: TrustTsaOption = None,
    as_json: JsonOption = False,
) -> None:
    """Check the signatures and hashes of a certificate or bundle, and recompute a bundle's results."""
    report = _report(file, trust, trust_tsa)
    if as_json:
        print_json(
            {
                "format": JSON_FORMAT,
                "valid": report.valid,
                "signer_checked": report.signer_checked,
                "time_proven": report.time_proven,
                "checks": [vars(check) | {"detail": check.detail.en} for check in report.checks],
                "documents": [_facts(signed) for signed in report.signed],
            }
        )
    else:
        _print(report)
    if not report.valid:
        raise typer.Exit(MISMATCH)


def _report(file: Path, *trusted: Path | None) -> "Report":
    quieten_pyhanko()
    from apps.certificates.signer_checks import Trust
    from apps.certificates.trust import read_trust_file
    from apps.certificates.verification import verify_under

    trust = Trust(*(read_trust_file(path) if path else None for path in trusted))
    try:
        with file.open("rb") as opened:
            return verify_under(opened, trust)
    except OSError as error:
        raise InputError(Text.plain(f"{file}: {error.strerror or error}")) from error
    except InputError as error:
        raise InputError(Text.plain(f"{file}: {error.text.en}")) from error


def quieten_pyhanko() -> None:
    """It warns of its own import of DSA, and logs tracebacks for faults that the checks report."""
    warnings.filterwarnings("ignore", "DSA is deprecated")
    for library in ("pyhanko", "pyhanko_certvalidator"):
        logging.getLogger(library).addHandler(logging.NullHandler())


def _facts(signed: "Signed") -> dict[str, Any]:
    content = signed.content
    stated = content.model_dump(
        mode="json", include={"kind", "number", "issued_on", "valid_until", "status_url", "demo", "simulated"}
    )
    return stated | {
        "title": content.title.en,
        "holder": content.holder.name.en,
        "model": content.product.model,
        "file": signed.file,
        "pdf_sha256": signed.pdf_sha256,
        "claimed_at": signed.claimed_at.astimezone(UTC).isoformat(),
        "proven_at": signed.proven_at.astimezone(UTC).isoformat() if signed.proven_at else None,
        "signer_expired": signed.signer_expired,
    }


def _print(report: "Report") -> None:
    for file in dict.fromkeys(check.file for check in report.checks):
        checks = (check for check in report.checks if check.file == file)
        rows = [(check.name, _outcome(check, report), inert(check.detail.en)) for check in checks]
        print_table(["Check", "Result", "Detail"], rows, inert(file))
    if not report.valid:
        typer.echo("NOT VALID.")
        return
    for signed in report.signed:
        content = signed.content
        until = f", valid until {content.valid_until}" if content.valid_until else ""
        typer.echo(inert(f"{content.title} {content.number}: {content.holder.name}, {content.product.model}"))
        typer.echo(
            inert(f"  Issued {content.issued_on}{until}. Whether it is still in force: {content.status_url}")
        )
        typer.echo(f"  SHA-256 of the PDF: {signed.pdf_sha256}")
        if content.simulated or content.demo:
            typer.echo(
                f"  {'SIMULATED DATA' if content.simulated else 'A DEMONSTRATION'}: it certifies nothing."
            )
    typer.echo(_conclusion(report))


def _conclusion(report: "Report") -> str:
    if not report.signer_checked:
        return "VALID as to integrity only. The signer was NOT checked: add --trust CA.pem."
    if report.time_proven:
        return "VALID: intact, and signed by a trusted key at a proven time."
    if any(each.signer_expired and not each.proven_at for each in report.signed):
        return (
            "VALID only if it was signed when the signer claims, which is NOT proven: the signing "
            "certificate has since expired. Compare the PDF's SHA-256 with its status page."
        )
    return "VALID: intact, and signed by a trusted key. The time of signing is not proven."


def _outcome(check: "Check", report: "Report") -> str:
    if check.name == "signer" and not report.signer_checked:
        return "NOT CHECKED"
    proven = {each.file for each in report.signed if each.proven_at}
    if check.name == "time" and check.ok and check.file not in proven:
        return "NOT PROVEN"
    return "ok" if check.ok else "FAILED"


def inert(text: str) -> str:
    """Names come from the file under suspicion, and must not be able to steer the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)
