"""A test method is one declaration, and a product family is a list of them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, ClassVar, Generic, Literal, TypeVar

from apps.standards.equipment import Equipment
from apps.standards.fields import Field, Section, Upload
from apps.standards.noise_emission.eco_labels import EcoLimit
from apps.standards.results import Chart, Evaluation, Figure, Stored, Table
from apps.text import Text
from hardware_agent.protocol import Bench, JobStatus, Step

Spec = TypeVar("Spec")


class Source(StrEnum):
    AGENT = "agent"
    FILE = "file"
    TYPED = "typed"


@dataclass(frozen=True)
class Case:
    """One application of a method to each sample: a power tap, say. The only case has no label."""

    key: str = "all"
    label: Text | None = None


@dataclass(frozen=True)
class Worksheet:
    fields: Sequence[Field] = ()
    uploads: Sequence[Upload] = ()


class Component(Stored):
    """One line of an uncertainty budget: a half-width, or for `normal` an expanded uncertainty (k = 2)."""

    name: Text
    value: float
    distribution: Literal["normal", "rectangular", "triangular", "u-shaped"]


class Budget(Stored):
    title: Text
    unit: str  # "%" is relative to the figure
    components: list[Component]


class InputFile(Stored):
    field: str  # the key of an Upload; empty for an instrument's calibration records
    name: str
    sha256: str
    series: str | None = None  # the name of the column that the user picked


class Earlier(Stored):
    """The result that stood for another test of the same sample, when this one was evaluated."""

    method: str
    case: str
    measurement_sha256: str
    figures: list[Figure]


class QualifiedRoom(Stored):
    """Where the room is a free field, by its latest qualification."""

    radius_m: float
    low_hz: float
    high_hz: float


class Measurement(Stored):
    """Everything that one verdict rests on, apart from the specification. Files are named by hash."""

    format: Literal[1] = 1
    method: str
    case: str
    source: Source
    readings: dict[str, Any] = {}
    files: list[InputFile] = []
    job: JobStatus | None = None
    budgets: dict[str, Budget] = {}  # as they stood on the day
    earlier: list[Earlier] = []  # of the methods that this one follows
    room: QualifiedRoom | None = None
    eco_limits: list[EcoLimit] = []  # the lab's own, as they stood on the day
    equipment: Equipment | None = None  # None where no laboratory stands behind it


Load = Callable[[str], bytes]  # a SHA-256 to the raw bytes


@dataclass(frozen=True)
class Findings:
    """What a method found. `apps.standards.evaluation` adds the uncertainties and the verdict."""

    figures: Sequence[Figure]
    flags: Sequence[Text] = ()
    notes: Sequence[Text] = ()
    charts: Sequence[Chart] = ()
    # The clause asks for a figure and prints no limit, so a valid measurement is all that it takes.
    # Otherwise findings with no judged figure are invalid.
    no_limit: bool = False


class Method(ABC, Generic[Spec]):
    key: ClassVar[str]
    title: ClassVar[Text]
    clause: ClassVar[str]
    summary: ClassVar[Text]  # what the technician does, and what passes
    sources: ClassVar[tuple[Source, ...]]
    roles: ClassVar[tuple[str, ...]] = ()  # of the instruments that the agent needs
    optional_roles: ClassVar[tuple[str, ...]] = ()  # of those that it reads if the bench has them
    corrects_uploads: ClassVar[bool] = False  # it can apply a microphone's calibration file to a file
    follows: ClassVar[tuple[str, ...]] = ()  # methods whose results on the same sample it compares with
    budgets: ClassVar[Mapping[str, Budget]] = {}  # defaults, which a lab replaces with its own

    def cases(self, spec: Spec) -> Sequence[Case]:
        """Empty when the method does not apply to this specification."""
        return [Case()]

    @abstractmethod
    def worksheet(self, spec: Spec, case: str, source: Source) -> Worksheet:
        """What a person enters for typed readings or an uploaded file."""

    def steps(self, spec: Spec, case: str, serial: str, bench: Bench) -> Sequence[Step]:
        """What the agent does. Raises InputError if this bench cannot run the method."""
        raise NotImplementedError

    @abstractmethod
    def find(self, spec: Spec, measurement: Measurement, load: Load) -> Findings:
        """Raises Invalid if the measurement supports no verdict, InputError if a file is unusable."""


@dataclass(frozen=True)
class Outcome:
    """The result that stands for one sample (counted from 1), method and case."""

    sample: int
    method: str
    case: str
    evaluation: Evaluation


@dataclass(frozen=True)
class Particular:
    """One line of a specification or a certificate."""

    label: Text
    value: Text


@dataclass(frozen=True)
class Paper:
    """A kind of document that an application carries."""

    key: str
    label: Text
    required: bool = False


@dataclass(frozen=True)
class Review:
    """What the reviewer confirms when approving, beyond the verdicts."""

    fields: Sequence[Field] = ()
    flags: Sequence[Text] = field(default=())


class Family(ABC, Generic[Spec]):
    key: ClassVar[str]
    title: ClassVar[Text]
    edition: ClassVar[str]  # names the rules for good: a recomputation looks the family up by it
    standard: ClassVar[Text]  # the governing text and its date, as documents cite it
    record_title: ClassVar[Text]
    # An approval needs every test to pass, and gives a certificate with its record.
    # A report is the record alone, and states the verdicts whatever they are.
    service: ClassVar[Literal["approval", "report"]] = "approval"
    sample_count: ClassVar[int]
    sections: ClassVar[Sequence[Section]]  # the form. Every family has `brand`, `type_name` and `model`.
    papers: ClassVar[Sequence[Paper]]
    methods: Sequence[Method[Spec]]  # in the order of testing
    lot_methods: Sequence[Method[Spec]] = ()  # those that only a lot orders

    @abstractmethod
    def specification(self, values: Mapping[str, Any]) -> Spec:
        """Build it from parsed values. Raises FieldErrors if they contradict each other or the rules."""

    @abstractmethod
    def particulars(self, spec: Spec) -> Sequence[Particular]:
        """The declared specification, for pages and the certificate."""

    @abstractmethod
    def review(self, spec: Spec, outcomes: Sequence[Outcome]) -> Review:
        """What the reviewer must confirm. Each field's default is what the results propose."""

    @abstractmethod
    def approved_particulars(
        self, spec: Spec, outcomes: Sequence[Outcome], confirmed: Mapping[str, Any]
    ) -> Sequence[Particular]:
        """認可內容: what the certificate and the public register state."""

    @abstractmethod
    def record(self, spec: Spec, outcomes: Sequence[Outcome], confirmed: Mapping[str, Any]) -> Table:
        """The results part of the type test record, as the standard's form lays it out."""

    @property
    def every_method(self) -> Sequence[Method[Spec]]:
        return (*self.methods, *self.lot_methods)

    def method(self, key: str) -> Method[Spec]:
        return {method.key: method for method in self.every_method}[key]
