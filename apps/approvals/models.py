from datetime import date
from functools import cached_property

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.applicants.models import Company
from apps.certificates import content
from apps.certificates.models import Certificate, Standing, stands_at
from apps.core.models import WriteOnce
from apps.core.roles import STAFF
from apps.products.models import Document, Product, Specification
from apps.standards.method import Particular
from apps.standards.results import Stored
from apps.standards.terms import Terms, extension_window
from apps.testruns.models import Order, OrderState


class ApplicationState(models.TextChoices):
    DRAFT = "draft", _("Draft")
    SUBMITTED = "submitted", _("Submitted")
    RETURNED = "returned", _("Returned for changes")
    ACCEPTED = "accepted", _("Accepted")
    APPROVED = "approved", _("Approved")
    REJECTED = "rejected", _("Rejected")
    WITHDRAWN = "withdrawn", _("Withdrawn")


State = ApplicationState
EDITABLE = [State.DRAFT, State.RETURNED]
PENDING = [State.SUBMITTED, State.RETURNED, State.ACCEPTED]
_TONES = {State.SUBMITTED: "busy", State.RETURNED: "warn", State.APPROVED: "good", State.REJECTED: "bad"}


class Kind(models.TextChoices):
    APPROVAL = "approval", _("Type approval")
    TYPE_CHANGE = "type_change", _("Type change")
    MINOR_CHANGE = "minor_change", _("Minor change")
    PARTICULARS = "particulars", _("Change of particulars")
    EXTENSION = "extension", _("Extension")
    REISSUE = "reissue", _("Reissue")
    WITHDRAWAL = "withdrawal", _("Withdrawal of the approval")
    CORRECTION = "correction", _("Correction of a wrong certificate")  # the lab's own


CHANGES = [Kind.TYPE_CHANGE, Kind.MINOR_CHANGE]  # of the specification
TESTED = [Kind.APPROVAL, Kind.TYPE_CHANGE]  # the others are decided on their papers
AMENDMENTS = [*CHANGES, Kind.PARTICULARS, Kind.EXTENSION, Kind.REISSUE, Kind.WITHDRAWAL]  # a holder's


class LabTerms(WriteOnce):
    """What the lab has set for a family. The latest holds."""

    family_key = models.CharField(max_length=40)
    values = models.JSONField()

    def __str__(self) -> str:
        return self.family_key

    @classmethod
    def of(cls, family_key: str) -> Terms:
        latest = cls.objects.filter(family_key=family_key).order_by("id").last()
        return Terms(**latest.values) if latest else Terms()


class Applications(models.QuerySet["Application"]):
    def visible_to(self, user: User) -> "Applications":
        """A draft is the company's own until it is first submitted."""
        if user.has(*STAFF):
            return self.exclude(number=None)
        return self.filter(product__company__in=Company.ids_for(user))


class Application(models.Model):
    """An application for type approval (型式認可), or to amend one."""

    number = models.CharField(max_length=40, unique=True, null=True)  # noqa: DJ001 (drafts have none)
    product = models.ForeignKey(Product, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20, choices=Kind, default=Kind.APPROVAL)
    amends = models.ForeignKey("Approval", models.PROTECT, null=True, related_name="+")
    state = models.CharField(max_length=20, choices=State, default=State.DRAFT, db_index=True)
    revision = models.PositiveIntegerField(default=0)  # rises with every change of state
    draft = models.JSONField(default=dict)  # as typed, however wrong
    draft_request = models.JSONField(default=dict)  # likewise, what its kind asks besides
    request = models.JSONField(default=dict)  # as last submitted
    documents = models.ManyToManyField(Document, related_name="+")  # attached to the draft
    specification = models.ForeignKey(
        Specification, models.PROTECT, null=True, related_name="+"
    )  # as last submitted
    order = models.OneToOneField(Order, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    submitted_at = models.DateTimeField(null=True)
    first_submitted_on = models.DateField(null=True)  # a return does not make it late
    accepted_at = models.DateTimeField(null=True)
    decided_at = models.DateTimeField(null=True)
    due_on = models.DateField(null=True)  # of the supplement while returned; otherwise of the decision

    objects = Applications.as_manager()

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(
                condition=Q(state__in=[State.DRAFT, State.WITHDRAWN])
                | Q(number__isnull=False, specification__isnull=False),
                name="submitted_application_is_complete",
            ),
            models.CheckConstraint(
                condition=~Q(state__in=[State.ACCEPTED, State.APPROVED])
                | Q(order__isnull=False)
                | ~Q(kind__in=TESTED),
                name="accepted_application_has_an_order",
            ),
        ]

    def __str__(self) -> str:
        return self.number or gettext("Draft %(id)s") % {"id": self.pk}

    def get_absolute_url(self) -> str:
        return reverse("application", args=[self.pk])

    @property
    def terms(self) -> Terms:
        return LabTerms.of(self.product.family_key)

    @property
    def needs_tests(self) -> bool:
        return self.kind in TESTED

    @property
    def subtitle(self) -> str:
        company = self.product.company
        return str(company) if self.kind == Kind.APPROVAL else f"{self.get_kind_display()} · {company}"

    @property
    def corrective_test(self) -> "CorrectiveTest | None":
        return getattr(self, "corrective", None)

    @property
    def orders(self) -> list[Order]:
        """The first attempt, and the corrective test if there is one."""
        first = self.corrective_test.first_order if self.corrective_test else None
        return [order for order in (first, self.order) if order]

    @property
    def awaits_decision(self) -> bool:
        return (
            self.state == State.ACCEPTED
            and self.order is not None
            and self.order.state == OrderState.HANDED_IN
        )

    @property
    def stage(self) -> str:
        """Once accepted, an application stands where its test order does."""
        return (self.order if self.state == State.ACCEPTED and self.order else self).get_state_display()

    @property
    def tone(self) -> str:
        return (
            self.order.tone
            if self.state == State.ACCEPTED and self.order
            else _TONES.get(State(self.state), "idle")
        )


class CorrectiveTest(WriteOnce):
    """An application has one at most. Its `order` is then the corrective one."""

    application = models.OneToOneField(Application, models.PROTECT, related_name="corrective")
    first_order = models.OneToOneField(Order, models.PROTECT, related_name="+")
    findings = models.JSONField()  # of `apps.standards.life.Finding`; none if minor defects allowed it
    reason = models.TextField()

    def __str__(self) -> str:
        return str(self.application)


class CommentKind(models.TextChoices):
    MESSAGE = "message", _("Message")
    NOTE = "note", _("Staff note")
    RETURN = "return", _("Returned for changes")
    CORRECTIVE = "corrective", _("Corrective test")
    REJECTION = "rejection", _("Reason for rejection")


class Comments(models.QuerySet["Comment"]):
    def visible_to(self, user: User) -> "Comments":
        comments = self.filter(application__in=Application.objects.visible_to(user))
        return comments if user.has(*STAFF) else comments.exclude(kind=CommentKind.NOTE)


class Comment(WriteOnce):
    application = models.ForeignKey(Application, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20, choices=CommentKind)
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    text = models.TextField()
    at = models.DateTimeField(auto_now_add=True)

    objects = Comments.as_manager()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.application} {self.kind}"


class Entry(Stored):
    """What the register shows, copied from the certificate so that a list need not open each."""

    holder: content.Holder
    product: content.Product
    lines: list[Particular]


class Approvals(models.QuerySet["Approval"]):
    def visible_to(self, user: User) -> "Approvals":
        own = Q(application__product__company__in=Company.ids_for(user))
        return self if user.has(*STAFF) else self.filter(own)

    def of(self, product: Product) -> "Approval | None":
        """The latest, which has superseded all the others."""
        return self.filter(application__product=product).first()

    def of_types(self) -> "Approvals":
        """Without the test reports."""
        return self.filter(valid_until__isnull=False)

    def standing(self, *standings: Standing) -> "Approvals":
        return self.of_types().filter(stands_at(standings, "certificate"))

    def in_force(self) -> "Approvals":
        return self.standing(Standing.VALID, Standing.SUSPENDED)

    def listed(self) -> "Approvals":
        """With all that a row of a list shows."""
        found = self.select_related("application__product__company", "certificate")
        return found.prefetch_related("certificate__changes")


class Approval(WriteOnce):
    """A granted application, with its certificate. Each amendment of a type makes another."""

    application = models.OneToOneField(Application, models.PROTECT, related_name="approval")
    certificate = models.OneToOneField(Certificate, models.PROTECT, related_name="+")
    approved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    confirmed = models.JSONField()  # the reviewer's answers to `Family.review`
    # Copies of what the certificate states, for lists.
    entry_json = models.JSONField()
    words = models.TextField()  # that the register finds it by
    issued_on = models.DateField(db_index=True)
    valid_until = models.DateField(null=True, db_index=True)  # a test report has none

    objects = Approvals.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return str(self.certificate)

    def get_absolute_url(self) -> str:
        return reverse("approval", args=[self.application.product_id])

    @cached_property
    def entry(self) -> Entry:
        return Entry.model_validate(self.entry_json)

    @property
    def holder(self) -> content.Holder:
        return self.entry.holder

    @property
    def specification(self) -> Specification:
        assert self.application.specification is not None
        return self.application.specification

    @property
    def last_day(self) -> date:
        """Of a type approval. A test report has none."""
        assert self.valid_until is not None
        return self.valid_until

    @property
    def extension_window(self) -> tuple[date, date]:
        return extension_window(self.last_day, self.application.terms)


class PanelDecisions(models.QuerySet["PanelDecision"]):
    def visible_to(self, user: User) -> "PanelDecisions":
        return self if user.has(*STAFF) else self.none()


class PanelDecision(WriteOnce):
    """認可審議小組 on the results of a type test. The latest holds."""

    application = models.ForeignKey(Application, models.PROTECT, related_name="panel_decisions")
    results = models.CharField(max_length=64)  # the fingerprint of those that it saw
    met_on = models.DateField()
    agrees = models.BooleanField()
    members = models.TextField()
    minutes = models.TextField()
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    objects = PanelDecisions.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.application} {self.met_on}"


class MarketSamples(models.QuerySet["MarketSample"]):
    def visible_to(self, user: User) -> "MarketSamples":
        """A holder reads one once it is concluded."""
        if user.has(*STAFF):
            return self
        return self.filter(approval__in=Approval.objects.visible_to(user)).exclude(concluded_on=None)

    def to_correct(self) -> "MarketSamples":
        """Revocation ends the matter."""
        revoked = Certificate.objects.standing(Standing.REVOKED).values("product")
        return self.exclude(due_on=None).exclude(approval__application__product__in=revoked)


class MarketSample(models.Model):
    """Units of an approved type, drawn at its factory or bought (Article 29-1)."""

    number = models.CharField(max_length=40, unique=True)
    approval = models.ForeignKey(Approval, models.PROTECT, related_name="+")
    source = models.CharField(max_length=20)
    place = models.CharField(max_length=200)
    order = models.OneToOneField(Order, models.PROTECT, related_name="+")
    taken_on = models.DateField()
    concluded_on = models.DateField(null=True)
    conforms = models.BooleanField(null=True)
    due_on = models.DateField(null=True)  # of the holder's correction, until it is confirmed
    correction = models.TextField(blank=True)

    objects = MarketSamples.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("market-sample", args=[self.pk])

    @property
    def product(self) -> Product:
        return self.approval.application.product

    @property
    def awaits_conclusion(self) -> bool:
        return self.order.state == OrderState.HANDED_IN

    @property
    def stage(self) -> str:
        if self.conforms is None:
            return self.order.get_state_display()
        if self.conforms:
            return gettext("Conforms")
        return gettext("Correction confirmed") if self.correction else gettext("Does not conform")

    @property
    def tone(self) -> str:
        if self.conforms is None:
            return self.order.tone
        return "good" if self.conforms else "idle" if self.correction else "bad"
