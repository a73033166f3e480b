"""What a verification finds."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from apps.certificates.content import Content
from apps.text import Text

MAX_FAULTS_NAMED = 10


@dataclass(frozen=True)
class Check:
    name: str
    ok: bool
    detail: Text
    file: str = ""  # within a bundle


@dataclass(frozen=True)
class Signed:
    """A document whose signature is intact."""

    content: Content
    file: str  # within a bundle
    pdf_sha256: str
    claimed_at: datetime  # by the signer's own clock
    proven_at: datetime | None  # by a trusted time-stamp
    signer_expired: bool  # today


@dataclass
class Report:
    signer_checked: bool
    checks: list[Check] = field(default_factory=list)
    signed: list[Signed] = field(default_factory=list)

    @property
    def documents(self) -> list[Content]:
        return [each.content for each in self.signed]

    @property
    def time_proven(self) -> bool:
        return bool(self.signed) and all(each.proven_at for each in self.signed)

    @property
    def valid(self) -> bool:
        return bool(self.checks) and all(check.ok for check in self.checks)

    def add(self, name: str, faults: Sequence[Text], otherwise: Text, file: str = "") -> None:
        """A check that passes if it found no faults."""
        named = list(faults[:MAX_FAULTS_NAMED])
        if len(faults) > len(named):
            named.append(Text("And {n} more.", "另有 {n} 項。").format(n=len(faults) - len(named)))
        detail = Text(" ".join(text.en for text in named), "".join(text.zh for text in named))
        self.checks.append(Check(name, not faults, detail if faults else otherwise, file))

    def fail(self, name: str, fault: Text, file: str = "") -> None:
        self.checks.append(Check(name, False, fault, file))
