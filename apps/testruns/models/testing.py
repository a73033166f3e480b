"""Test orders, their samples, and each run with its result."""

import uuid
from functools import cached_property
from typing import TYPE_CHECKING, Any

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.applicants.models import Company
from apps.core import store
from apps.core.models import Blob, WriteOnce
from apps.core.roles import STAFF
from apps.equipment.models import Agent, Instrument, Room
from apps.products.models import Specification
from apps.standards.method import Measurement, Method, Source
from apps.standards.results import Evaluation, Verdict
from apps.text import Text
from hardware_agent.protocol import JobStatus

if TYPE_CHECKING:
    from apps.testruns.models.custody import Custody


class OrderState(models.TextChoices):
    AWAITING_SAMPLES = "awaiting_samples", _("Awaiting samples")
    TESTING = "testing", _("Testing")
    HANDED_IN = "handed_in", _("Awaiting decision")
    CLOSED = "closed", _("Closed")


class Orders(models.QuerySet["Order"]):
    def visible_to(self, user: User) -> "Orders":
        if user.has(*STAFF):
            return self
        own = self.filter(specification__product__company__in=Company.ids_for(user))
        return own.filter(Q(unannounced=False) | Q(state=OrderState.CLOSED))

    def open_to(self, user: User) -> "Orders":
        """Those whose results the user may read. A manufacturer reads them once they are final."""
        return self if user.has(*STAFF) else self.visible_to(user).filter(state=OrderState.CLOSED)


class Order(models.Model):
    """The tests that one specification needs, on a set of samples."""

    number = models.CharField(max_length=40, unique=True)
    reference = models.CharField(max_length=40, db_index=True)  # the number of whatever asked for it
    specification = models.ForeignKey(Specification, models.PROTECT, related_name="+")
    state = models.CharField(
        max_length=20, choices=OrderState, default=OrderState.AWAITING_SAMPLES, db_index=True
    )
    opened_at = models.DateTimeField(auto_now_add=True)
    due_on = models.DateField()
    drawn = models.BooleanField(default=False)  # its samples came from a lot, which also closes it
    unannounced = models.BooleanField(default=False)  # the company learns of it once it is closed
    testers = models.ManyToManyField(User, related_name="+")  # all who had a hand in a run
    witnesses = models.CharField(max_length=200, blank=True)
    sent_back_because = models.TextField(blank=True)  # for staff only

    objects = Orders.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("order", args=[self.pk])

    @property
    def tone(self) -> str:
        return {OrderState.TESTING: "busy", OrderState.CLOSED: "idle"}.get(OrderState(self.state), "warn")

    @property
    def items(self) -> "Items":
        return Item.objects.filter(sample__order=self)

    @property
    def runs(self) -> "Runs":
        return Run.objects.filter(item__sample__order=self)


class Samples(models.QuerySet["Sample"]):
    def visible_to(self, user: User) -> "Samples":
        return self.filter(order__in=Order.objects.visible_to(user))


class Sample(models.Model):
    order = models.ForeignKey(Order, models.PROTECT, related_name="samples")
    position = models.PositiveIntegerField()
    serial = models.CharField(max_length=60, blank=True, db_index=True)
    received_at = models.DateTimeField(null=True)

    objects = Samples.as_manager()

    class Meta:
        ordering = ["position"]
        constraints = [
            models.UniqueConstraint(fields=["order", "position"], name="one_sample_in_each_position")
        ]

    def __str__(self) -> str:
        return f"No. {self.position}"

    def get_absolute_url(self) -> str:
        return reverse("sample", args=[self.pk])

    @property
    def number(self) -> str:
        """As its label has it."""
        return f"{self.order.number}/{self.position}"

    @property
    def whereabouts(self) -> "Custody | None":
        return next(reversed(list(self.custody.all())), None)


class Items(models.QuerySet["Item"]):
    def visible_to(self, user: User) -> "Items":
        return self if user.has(*STAFF) else self.filter(sample__order__in=Order.objects.open_to(user))


class Item(models.Model):
    """One method and case on one sample: a cell of the test record."""

    sample = models.ForeignKey(Sample, models.PROTECT, related_name="items")
    method_key = models.CharField(max_length=60)
    case_key = models.CharField(max_length=60)
    # The latest pass or fail. An invalid measurement says nothing, so it replaces neither.
    result = models.OneToOneField("Result", models.PROTECT, null=True, related_name="+")

    objects = Items.as_manager()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["sample", "method_key", "case_key"], name="each_test_once")
        ]

    def __str__(self) -> str:
        return f"{self.order} {self.sample} {self.method_key} {self.case_key}"

    def get_absolute_url(self) -> str:
        return reverse("item", args=[self.pk])

    @property
    def order(self) -> Order:
        return self.sample.order

    @property
    def method(self) -> Method[Any]:
        return self.order.specification.family.method(self.method_key)

    @property
    def case_label(self) -> Text | None:
        cases = self.method.cases(self.order.specification.spec)
        return next(case.label for case in cases if case.key == self.case_key)

    @property
    def title(self) -> Text:
        case = self.case_label
        if case is None:
            return self.method.title
        return Text("{method}, {case}", "{method}，{case}").format(method=self.method.title, case=case)


class RunSource(models.TextChoices):
    AGENT = Source.AGENT.value, _("Instruments")
    FILE = Source.FILE.value, _("Uploaded file")
    TYPED = Source.TYPED.value, _("Typed readings")


class RunState(models.TextChoices):
    QUEUED = "queued", _("Queued")
    RUNNING = "running", _("Running")
    WAITING = "waiting", _("Waiting for the operator")
    INTERRUPTED = "interrupted", _("Interrupted")
    DONE = "done", _("Done")
    FAILED = "failed", _("Could not finish")
    ABORTED = "aborted", _("Aborted")


ON_THE_BENCH = [RunState.RUNNING, RunState.WAITING, RunState.INTERRUPTED]
UNFINISHED = [RunState.QUEUED, *ON_THE_BENCH]


class Runs(models.QuerySet["Run"]):
    def visible_to(self, user: User) -> "Runs":
        if user.has(*STAFF):
            return self
        return self.filter(item__in=Item.objects.visible_to(user), state=RunState.DONE)

    def unfinished(self) -> "Runs":
        return self.filter(state__in=UNFINISHED)


class Run(models.Model):
    """One attempt at an item. However it ends, it stays on the record."""

    number = models.CharField(max_length=40, unique=True)
    item = models.ForeignKey(Item, models.PROTECT, related_name="runs")
    source = models.CharField(max_length=10, choices=RunSource)
    state = models.CharField(max_length=20, choices=RunState, db_index=True)
    performed_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    reason = models.TextField(blank=True)  # for repeating a test that has a verdict; printed on the record
    created_at = models.DateTimeField(auto_now_add=True, db_index=True)
    finished_at = models.DateTimeField(null=True, db_index=True)
    simulated = models.BooleanField(default=False)

    agent = models.ForeignKey(Agent, models.PROTECT, null=True, related_name="+")
    room = models.ForeignKey(Room, models.PROTECT, null=True, related_name="+")
    batch = models.UUIDField(null=True)  # shared by the runs of one press of Start
    job_id = models.UUIDField(default=uuid.uuid4, unique=True)
    job = models.JSONField(null=True)  # as sent
    progress = models.JSONField(null=True)  # the agent's latest JobStatus
    problem = models.JSONField(null=True)  # a Text: why it ended without a result
    unreachable = models.JSONField(null=True)  # a Text, while the agent does not answer
    abort_requested = models.BooleanField(default=False)
    held_by_agent = models.BooleanField(default=False, db_index=True)  # sent, and not yet acknowledged
    equipment = models.JSONField(null=True)  # an Equipment, as the register stood when the run was sent
    instruments = models.ManyToManyField(Instrument, related_name="+")  # that its result rests on

    INSTRUMENT_FIELDS = [
        f"instruments__{name}" for name in ("number", "name_zh", "name_en", "model", "serial")
    ]

    objects = Runs.as_manager()

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["item"], condition=Q(state__in=UNFINISHED), name="one_run_of_an_item"
            ),
            models.UniqueConstraint(
                fields=["agent"], condition=Q(state__in=ON_THE_BENCH), name="one_run_on_a_bench"
            ),
            models.UniqueConstraint(
                fields=["room"], condition=Q(state__in=ON_THE_BENCH), name="one_run_in_a_room"
            ),
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("run", args=[self.pk])

    @property
    def finished(self) -> bool:
        return self.state not in UNFINISHED

    @property
    def tone(self) -> str:
        tones = {
            RunState.RUNNING: "busy",
            RunState.WAITING: "warn",
            RunState.INTERRUPTED: "bad",
            RunState.FAILED: "warn",
        }
        return tones.get(RunState(self.state), "idle")

    @property
    def status(self) -> JobStatus | None:
        return None if self.progress is None else JobStatus.model_validate(self.progress)


class RunFiles(models.QuerySet["RunFile"]):
    def visible_to(self, user: User) -> "RunFiles":
        return self if user.has(*STAFF) else self.filter(run__in=Run.objects.visible_to(user))


class RunFile(WriteOnce):
    run = models.ForeignKey(Run, models.PROTECT, related_name="files")
    name = models.CharField(max_length=200)
    blob = models.ForeignKey(Blob, models.PROTECT, related_name="+")

    objects = RunFiles.as_manager()

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["run", "name", "blob"], name="each_file_once")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("run-file", args=[self.pk])

    @property
    def is_sound(self) -> bool:
        return self.name.lower().endswith((".wav", ".flac"))


class Result(WriteOnce):
    run = models.OneToOneField(Run, models.PROTECT, related_name="result")
    verdict = models.CharField(max_length=10, choices=[(verdict.value, verdict.value) for verdict in Verdict])
    evaluation_json = models.TextField()
    measurement_blob = models.ForeignKey(
        Blob, models.PROTECT, related_name="+"
    )  # names every other input by hash
    software_version = models.CharField(max_length=40)

    def __str__(self) -> str:
        return f"{self.run} {self.verdict}"

    @cached_property
    def evaluation(self) -> Evaluation:
        return Evaluation.model_validate_json(self.evaluation_json)

    @cached_property
    def measurement(self) -> Measurement:
        return Measurement.model_validate_json(store.load(self.measurement_blob_id))


class Upload(WriteOnce):
    """A file brought for a worksheet. It counts only once a run names it."""

    item = models.ForeignKey(Item, models.PROTECT, related_name="uploads")
    field = models.CharField(max_length=60)
    name = models.CharField(max_length=200)
    blob = models.ForeignKey(Blob, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name


class LabBudget(WriteOnce):
    """The lab's own uncertainty budget. The latest replaces the method's default; results keep theirs."""

    family_key = models.CharField(max_length=40)
    method_key = models.CharField(max_length=60)
    key = models.CharField(max_length=60)
    budget = models.JSONField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.family_key} {self.method_key} {self.key}"


class Watch(models.Model):
    """Which chain of tasks is tending an agent. When the lease runs out, the sweep starts another."""

    agent = models.OneToOneField(Agent, models.CASCADE, primary_key=True, related_name="+")
    chain = models.UUIDField(null=True)
    until = models.DateTimeField()

    def __str__(self) -> str:
        return str(self.agent)
