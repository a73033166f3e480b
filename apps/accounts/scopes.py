"""What a token may be used for. A scope only narrows what its owner's roles allow."""

from django.db import models
from django.utils.translation import gettext_lazy as _
from rest_framework.permissions import SAFE_METHODS


class Scope(models.TextChoices):
    READ = "read", _("Read and download")
    APPLICATIONS = "write:applications", _("Change applications, approvals and lots")
    TESTING = "write:testing", _("Change test orders, runs, results and equipment")
    ADMINISTRATION = (
        "write:administration",
        _("Change users, companies, notices and the laboratory's details"),
    )


# By the first part of the path after /api/v1/: the scope that any method but GET, HEAD and OPTIONS needs.
_RESOURCES = {
    Scope.READ: "audit certificates documents families labels read-file register schema search status",
    Scope.APPLICATIONS: (
        "applications approvals inspections lot-groups lot-papers lot-plan lot-policy lot-types lots "
        "market-samples monthly-reports panel-decisions products terms"
    ),
    Scope.TESTING: (
        "agents bookings budgets calibrations instruments limits orders room-checks rooms run-files runs "
        "samples tests working-hours"
    ),
    Scope.ADMINISTRATION: "companies invitations laboratory mandates notices users",
}
_TO_CHANGE = {name: scope for scope, names in _RESOURCES.items() for name in names.split()}
_POSTED_BUT_READING = {"read-file"}


def needed(method: str, path: str) -> Scope | None:
    """None when no scope covers the request, so that no token may make it."""
    resource = path.removeprefix("/api/v1/").partition("/")[0]
    scope = _TO_CHANGE.get(resource)
    if scope and (method in SAFE_METHODS or resource in _POSTED_BUT_READING):
        return Scope.READ
    return None if scope == Scope.READ else scope
