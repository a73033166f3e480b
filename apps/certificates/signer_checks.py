"""Who signed, and when. A time is proven only by a time-stamp that the caller trusts."""

from dataclasses import dataclass
from datetime import UTC, datetime

from apps.certificates.fitness import fingerprint, written
from apps.certificates.report import Report
from apps.certificates.signatures import Signer
from apps.certificates.trust import Certificates
from apps.text import Text

WHO = Text(
    "Signed by {name}, SHA-256 {own}, under the CA with SHA-256 {authority}.",
    "簽署者為 {name}（SHA-256 {own}），其 CA 之 SHA-256 為 {authority}。",
)
UNCHECKED = Text(
    "The signer was NOT checked, as no trusted CA was given: anyone can sign under any name. {who}",
    "未提供受信任的 CA，因此「未」查核簽署者：任何人都能以任何名義簽署。{who}",
)
UNTRUSTED = Text("The signer is not trusted. {who} ({why})", "簽署者不受信任。{who}（{why}）")
TRUSTED = Text("Trusted. {who}", "受信任。{who}")
TRUSTED_IF = Text(
    "Trusted only if it was signed before its certificate expired on {ends}, which is NOT proven. {who}",
    "僅於其憑證在 {ends} 過期前簽署方受信任，而簽署時間「未」經證明。{who}",
)

CLAIMED = Text(
    "The signer claims {claimed}. There is no time-stamp, so that is NOT proven.",
    "簽署者自稱於 {claimed} 簽署。因無時戳，此時間「未」經證明。",
)
STAMPED = Text("Stamped {at} by {name}, SHA-256 {sha256}.", "由 {name}（SHA-256 {sha256}）於 {at} 加蓋時戳。")
STAMP_UNCHECKED = Text(
    "The time is NOT proven, as no trusted time-stamp authority was given. {stamped}",
    "未提供受信任的時戳機構，因此簽署時間「未」經證明。{stamped}",
)
STAMP_UNTRUSTED = Text("The time-stamp is not trusted. {stamped} ({why})", "時戳不受信任。{stamped}（{why}）")
STAMP_EXPIRED = Text(
    "The time is NOT proven any longer: the trusted authority's own certificate expired on {ends}. {stamped}",
    "受信任時戳機構的憑證已於 {ends} 過期，簽署時間已「無法」證明。{stamped}",
)
PROVEN = Text("Proven: the signature existed by then. {stamped}", "已證明簽章於該時已存在。{stamped}")


@dataclass(frozen=True)
class Trust:
    """Two lists, since a CA that is trusted for one thing must not vouch for the other. None: not given."""

    signers: Certificates | None
    time_stamps: Certificates | None


def check_document_signer(
    report: Report, signer: Signer, trust: Trust, claimed_at: datetime, file: str
) -> datetime | None:
    """Gives the time of signing, if it is proven."""
    now, stamp = datetime.now(UTC), signer.stamp
    signed_at, proven, passed = claimed_at, False, trust.time_stamps is None
    if stamp is None:
        detail = CLAIMED.format(claimed=written(claimed_at))
    else:
        stamped = STAMPED.format(at=written(stamp.at), name=stamp, sha256=fingerprint(stamp.chain[0]))
        if trust.time_stamps is None:
            detail = STAMP_UNCHECKED.format(stamped=stamped)
        elif why := stamp.distrust(trust.time_stamps):
            detail = STAMP_UNTRUSTED.format(stamped=stamped, why=why)
        else:
            # Nobody need guard a key whose certificate has run out, so what it dated is no longer proof.
            ends = stamp.chain[0].not_valid_after_utc
            signed_at, proven, passed = stamp.at, now <= ends, True
            detail = (PROVEN if proven else STAMP_EXPIRED).format(stamped=stamped, ends=written(ends))
    check_signer(report, signer, trust, signed_at, file, proven=proven)
    report.add("time", [] if passed else [detail], detail, file)
    return signed_at if proven else None


def check_signer(
    report: Report, signer: Signer, trust: Trust, signed_at: datetime, file: str, *, proven: bool = False
) -> None:
    own, authority = signer.fingerprints()
    who = WHO.format(name=signer, own=own, authority=authority)
    if trust.signers is None:
        report.add("signer", [], UNCHECKED.format(who=who), file)
    elif why := signer.distrust(trust.signers, signed_at):
        report.fail("signer", UNTRUSTED.format(who=who, why=why), file)
    elif proven or datetime.now(UTC) <= signer.expires_at:
        report.add("signer", [], TRUSTED.format(who=who), file)
    else:
        report.add("signer", [], TRUSTED_IF.format(who=who, ends=written(signer.expires_at)), file)
