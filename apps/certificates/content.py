"""The data that a document embeds as JSON, and is wholly rendered from.

Issued documents are kept for fifteen years, so every later release must read this format.
Raise `Content.format` for any change, a new field too, so that an earlier release says that it is too old.
"""

import hashlib
import json
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import AwareDatetime, ConfigDict, Field, model_validator

from apps import __version__
from apps.standards.method import Particular, Source
from apps.standards.results import Evaluation, Stored, Table
from apps.standards.sampling.draw import Draw
from apps.standards.sampling.entries import Entry
from apps.standards.sampling.serials import Serials
from apps.standards.sampling.terms import Attempt
from apps.standards.sampling.verdict import LotVerdict
from apps.text import Text

ATTACHMENT = "tocsin.json"  # the name of the data inside a PDF

Sha256 = Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]
Filled = Annotated[str, Field(min_length=1)]


def canonical_json(values: Mapping[str, Any]) -> bytes:
    """Sorted keys, no spaces, UTF-8 unescaped: the bytes that a specification's hash is taken of."""
    text = json.dumps(values, sort_keys=True, separators=(",", ":"), ensure_ascii=False, allow_nan=False)
    return text.encode()


def sha256_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


class Part(Stored):
    # A field that this release does not know could be one that it ought to have checked.
    model_config = ConfigDict(extra="forbid")


class Issuer(Part):
    """登錄機構名稱及地址 (approval regulations, Article 11, item 7)."""

    name: Text
    address: Text
    logo_png: Annotated[str, Field(pattern=r"^[A-Za-z0-9+/=]+$")] | None = None  # in base64


class Holder(Part):
    """申請人名稱、地址、負責人姓名及統一編號 (Article 11, items 1 and 2)."""

    name: Text
    address: Text
    person_in_charge: str
    tax_id: str


class Product(Part):
    category: Text  # 緊急廣播設備用揚聲器, say
    brand: str
    type_name: str
    model: str


class Signatory(Part):
    role: Text
    name: str


class Related(Part):
    """Another document of the same case: the application, the record, a certificate that this replaces."""

    title: Text
    number: str


class AuditHead(Part):
    """The newest entry of the audit chain when the document was issued."""

    sequence: int
    sha256: Sha256


class Specification(Part):
    edition: str  # of the rules, as `Family.edition` names it
    values: dict[str, Any]
    sha256: Sha256

    @classmethod
    def of(cls, edition: str, values: Mapping[str, Any]) -> Self:
        return cls(edition=edition, values=dict(values), sha256=sha256_of(canonical_json(values)))

    @model_validator(mode="after")
    def _hash_is_of_the_values(self) -> Self:
        if sha256_of(canonical_json(self.values)) != self.sha256:
            raise ValueError("the specification's values do not have its hash")
        return self


class RawFile(Part):
    name: str
    sha256: Sha256


class Result(Part):
    """One run of one method and case on one sample."""

    run: str  # its number
    sample: Annotated[int, Field(ge=1)]  # the sample's position in the test order
    serial: str
    method: str
    method_title: Text
    case: str
    case_label: Text | None = None
    source: Source
    performed_by: str
    performed_at: AwareDatetime
    evaluation: Evaluation
    measurement_sha256: Sha256  # of the stored JSON of its `Measurement`
    files: list[RawFile] = []  # every file that the measurement names: uploads, and the agent's takes
    simulated: bool = False
    superseded: Text | None = None  # why it no longer stands
    specification_sha256: Sha256 | None = None  # if it was carried over from an earlier specification

    @property
    def stands(self) -> bool:
        return self.superseded is None


class LotModel(Part):
    """The units of one model in a lot."""

    specification: Specification
    first_serial: str
    last_serial: str
    spares: int
    defective: int  # found in any test of the lot, or outside the samples
    repaired: int
    labels: list[tuple[int, int]]  # the first and last number of each run of labels


class Lot(Part):
    """All that a lot's verdict follows from. A `Result.sample` is then a place in the general sample."""

    attempt: Attempt
    models: list[LotModel]
    draw: Draw
    entries: list[Entry]  # oldest first, superseded ones included
    verdict: LotVerdict

    def model_of(self, sample: int) -> LotModel:
        number = self.draw.general[sample - 1]
        for model in self.models:
            number -= Serials.between(model.first_serial, model.last_serial).count
            if number <= 0:
                break
        return model

    def to_json(self) -> bytes:
        return canonical_json(self.model_dump(mode="json"))


class Annex(Part):
    """A form that starts a page of its own, under the record's heading."""

    title: Text
    product: Product
    quantity: int  # 申請數量
    form: Table


class Record(Part):
    """The heading of a test record (附表2), its form and its remarks (備考)."""

    tested_from: date
    tested_until: date
    celsius: list[float] = []  # the room's readings. The record prints their range.
    percent_rh: list[float] = []
    testers: list[str]
    witnesses: list[str] = []
    form: Table
    # What the reviewer confirmed, if `form` is `Family.record` of it. A verifier then rebuilds the form.
    confirmed: dict[str, Any] | None = None
    remarks: list[Text] = []
    annexes: list[Annex] = []


class Content(Part):
    """A test record if it has `record`, and otherwise a certificate."""

    format: Literal[1] = 1
    kind: Filled  # the issuing app's name for it, such as "type-approval"
    number: Filled
    title: Text
    statement: Text | None = None
    issued_on: date
    valid_until: date | None = None  # the last day on which it is valid (Article 11, item 4)
    issuer: Issuer
    holder: Holder
    product: Product
    basis: list[Text]  # 認可之依據 (item 3)
    particulars: list[Particular] = []  # 認可內容 (item 5)
    notices: list[Text] = []  # 注意事項 (item 6)
    signatories: list[Signatory] = []
    status_url: Annotated[str, Field(pattern=r"^https?://\S+$", max_length=500)]
    related: list[Related] = []
    audit_head: AuditHead
    software_version: str = __version__
    demo: bool = False
    simulated: bool = False
    specification: Specification
    earlier_specifications: list[Specification] = []
    record: Record | None = None
    results: list[Result] = []
    lot: Lot | None = None

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        if self.valid_until is not None and self.valid_until < self.issued_on:
            raise ValueError("the document expires before it is issued")
        if not self.simulated and any(result.simulated for result in self.results):
            raise ValueError("a result is simulated, but the document is not marked so")
        named = {result.specification_sha256 for result in self.results} - {None}
        if named - {each.sha256 for each in self.earlier_specifications}:
            raise ValueError("a result names a specification that the document lacks")
        return self

    @property
    def specifications(self) -> list[Specification]:
        return [
            self.specification,
            *self.earlier_specifications,
            *(model.specification for model in (self.lot.models if self.lot else ())),
        ]

    def specification_of(self, result: Result) -> Specification:
        if result.specification_sha256:
            return next(s for s in self.earlier_specifications if s.sha256 == result.specification_sha256)
        return self.lot.model_of(result.sample).specification if self.lot else self.specification

    def to_json(self) -> bytes:
        return self.model_dump_json().encode()
