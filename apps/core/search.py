from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.core import audit
from apps.core.models import AuditEntry
from apps.core.roles import STAFF
from apps.core.searching import Index

TRAIL = Index(
    position=99,
    key="audit",
    title=_("Audit trail"),
    rows=AuditEntry.objects.all(),
    roles=STAFF,
    words=["actor_name", "subject_name", "action", "data_json", "hash"],
    dates=["at"],
    columns={
        "#": "sequence",
        _("Time"): "at",
        _("Action"): lambda entry: audit.LABELS.get(entry.action, entry.action),
        _("Record"): "subject_name",
        _("By"): "actor_name",
    },
    exported={_("Data"): "data_json", "SHA-256": "hash"},
    traced=False,
    url=lambda entry: f"{reverse('audit')}?of={entry.subject}",
)
