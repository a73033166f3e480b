"""What a backup says of itself. Every later release must read this format: add to it, and change nothing."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

FORMAT = 1

Kind = Literal[
    "text", "integer", "float", "boolean", "decimal", "json", "uuid", "bytes", "date", "time", "instant"
]


class Table(BaseModel):
    columns: dict[str, Kind]  # in the order of each row's values
    rows: int
    last_id: int  # that was given out, or 0. Its row may have been deleted.


class Contents(BaseModel):
    """A database at one moment."""

    migrations: list[tuple[str, str]]  # app and name of each that had been applied
    tables: dict[str, Table]
    audit_sequence: int
    audit_hash: str


class Sealing(BaseModel):
    """The keys are encrypted with AES-256-GCM, under a key that scrypt derives from a passphrase in NFKC."""

    salt: str = Field(pattern="^([0-9a-f]{2})+$")
    log2_n: int = Field(17, ge=1, le=20)
    r: int = Field(8, ge=1, le=8)
    p: int = Field(1, ge=1, le=16)


class Manifest(Contents):
    format: int
    release: str
    made_at: datetime
    site_url: str
    sealing: Sealing | None
    sha256: dict[str, str]  # of every other member of the archive
