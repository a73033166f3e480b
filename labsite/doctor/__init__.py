"""What `tocsin doctor` checks. No check changes a record, a raw file or a key."""

from collections.abc import Sequence
from dataclasses import dataclass

# Scripts name these, so each is kept for ever. Those in THOROUGH take longer as the records grow.
THOROUGH = ("audit_chain", "raw_files", "hashes", "certificates")
NAMES = (
    *("settings", "database", "redis", "storage", "background", "fonts"),
    *("signing_keys", "write_once", "backup", *THOROUGH),
)


@dataclass(frozen=True)
class Found:
    """What a check covered, and what it found there. Each is a sentence."""

    covered: str
    faults: Sequence[str] = ()
    warnings: Sequence[str] = ()
