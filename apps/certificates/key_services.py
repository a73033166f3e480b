"""The signing keys of this site. No key signs before the audit trail has it."""

import json
from collections.abc import Mapping
from pathlib import Path

from django.conf import settings
from django.utils.translation import gettext_lazy as _

from apps.certificates import keys
from apps.certificates.fitness import fingerprint, name_of
from apps.certificates.key_health import Finding, findings
from apps.certificates.keys import Keys
from apps.core import audit
from apps.core.models import AuditEntry, Laboratory
from apps.text import InputError, Text

MADE = audit.Event("signing_key.made", _("Signing key made"))
IMPORTED = audit.Event("signing_key.imported", _("Signing key imported"))

LOST = Text(
    "The signing key with SHA-256 {sha256} is damaged or gone from the key folder. "
    "Restore it from a backup. Only if it is lost for good, "
    "run `tocsin keys rotate` or `tocsin keys import`.",
    "金鑰資料夾內 SHA-256 為 {sha256} 的簽章金鑰已損毀或遺失，請自備份還原。"
    "確定無法找回時，才執行 `tocsin keys rotate` 或 `tocsin keys import`。",
)


def folder() -> Path:
    return Path(settings.KEY_DIR) / "signing"


def current() -> Keys:
    """Read afresh for each signature, so that a new key needs no restart."""
    recorded = _recorded()
    if gone := _lost(recorded):
        raise InputError(gone)
    found = Keys.open(folder(), _lab_name())
    if fingerprint(found.signer.certificate) not in recorded:
        _record_new()
    return found


def health() -> list[Finding]:
    """For `tocsin doctor` and `tocsin keys show`. It changes nothing, and asks nothing of the network."""
    found = findings(folder(), settings.TSA_URL, settings.TSA_CA)
    if gone := _lost(_recorded()):
        return [Finding("error", gone), *(each for each in found if each.level != "ok")]
    return found


def trust_file() -> bytes:
    """What `/ca.pem` publishes. It outlasts the keys, so it does not ask whether one can still sign."""
    return keys.trust_pem(folder()) or current().authority_pem


def rotate(*, built_in: bool = False) -> int:
    """For whoever can run commands on the server. Gives the new key's number."""
    present = keys.numbers(folder())
    if not built_in and present and Keys.load(folder(), present[-1]).imported:
        raise InputError(
            Text(
                "The key in use is the lab's own. Import its successor, or add --built-in to give it up.",
                "目前使用的是實驗室自有的金鑰。請匯入新金鑰，或加上 --built-in 改用內建金鑰。",
            )
        )
    number = keys.rotate(folder(), _lab_name())
    _record_new()
    return number


def import_key(files: Mapping[str, bytes], passphrase: str | None = None) -> int:
    """As `rotate`."""
    from apps.certificates import own_key, signing

    own = own_key.read(files, passphrase)
    for number, known in keys.readable(folder()).items():
        if known.signer.certificate == own.signer.certificate:
            text = Text("That certificate is already here, as key {n}.", "該憑證已存在，為第 {n} 號金鑰。")
            raise InputError(text.format(n=number))
    signing.try_out(own)
    number = keys.add(folder(), own)
    _record_new()
    return number


def _lab_name() -> str:
    laboratory = Laboratory.current()
    return laboratory.name.en if laboratory else "Tocsin"


def _subject() -> Laboratory:
    """A key can be imported before anyone has entered the laboratory's name."""
    return Laboratory.current() or Laboratory(id=1, name_zh="Tocsin")


def _recorded() -> list[str]:
    entries = AuditEntry.objects.filter(
        subject=audit.reference(Laboratory(id=1)), action__in=(MADE.action, IMPORTED.action)
    )
    return [
        json.loads(data)["sha256"]
        for data in entries.order_by("sequence").values_list("data_json", flat=True)
    ]


def _lost(recorded: list[str]) -> Text | None:
    """Without this, an unmounted volume would get a new CA, and a deleted key its retired predecessor."""
    present = {fingerprint(each.signer.certificate) for each in keys.readable(folder()).values()}
    if not recorded or recorded[-1] in present:
        return None
    return LOST.format(sha256=recorded[-1])


def _record_new() -> None:
    """A key's file comes first. After a crash between the two, the next signature makes up its entry."""
    with audit.change():
        recorded = _recorded()
        for number, each in keys.readable(folder()).items():
            if (sha256 := fingerprint(each.signer.certificate)) not in recorded:
                (IMPORTED if each.imported else MADE).record(
                    None,
                    _subject(),
                    number=number,
                    name=name_of(each.signer.certificate),
                    sha256=sha256,
                    expires_at=each.expires_at,
                )
