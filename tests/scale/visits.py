"""The pages that each role opens in a generated laboratory: its lists, searches and records."""

import random
from urllib.parse import urlencode

from django.db import connection
from django.db.models import Count, Q
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from apps.accounts.models import User
from apps.applicants.models import Company
from apps.approvals.models import Application, Approval
from apps.certificates.models import Certificate
from apps.core import audit
from apps.core.models import AuditEntry
from apps.lots.models import Group, Inspection, Lot, State
from apps.testruns.models import Item, Order, Run, Sample

_EVERYONE = ["/", "/notices/", "/search/"]
_SEARCHED = ["/applications/", "/approvals/", "/lots/", "/lots/severity/", "/certificates/", "/register/"]
_STAFF_SEARCHED = [*_SEARCHED, "/orders/", "/companies/", "/audit/"]
_NARROWED = ["/lots/?page=2", "/lots/?state=rejected", "/applications/?state=approved"]
_STAFF_LISTS = ["/calendar/", "/equipment/", "/approvals/samples/", "/approvals/monthly-report/"]
# Records that have been through every stage, whose pages show the most.
_OF_RECORDS = [
    (Application, Q(state="approved", order__isnull=False), ["application"]),
    (Lot, Q(state="approved"), ["lot"]),
    (Group, Q(), ["lot-group"]),
    (Certificate, Q(goes_with=None), ["certificate"]),
    (Company, Q(), ["company"]),
    (Order, Q(state="closed"), ["order", "order-custody"]),
    (Sample, Q(order__state="closed"), ["sample"]),
    (Item, Q(sample__order__state="closed"), ["item"]),
    (Run, Q(), ["run"]),
]


def people():
    """Each role, and of the manufacturers both the largest and one of middling size."""
    makers = User.objects.filter(is_manufacturer=True).annotate(types=Count("companies__products"))
    makers = list(makers.filter(types__gt=0).order_by("-types", "pk"))
    staff = {
        role: User.objects.get(email=f"{role}@example.org")
        for role in ("technician", "reviewer", "auditor", "administrator")
    }
    return {"large manufacturer": makers[0], "manufacturer": makers[len(makers) // 4], **staff}


def _some(rows, count, chance):
    keys = list(rows.order_by("pk").values_list("pk", flat=True))
    return [rows.get(pk=chance.choice(keys)) for _ in range(count if keys else 0)]


def _words(user, chance):
    """Rare, common and absent, about a lot from any of the years."""
    [lot] = _some(Lot.objects.visible_to(user).filter(state=State.APPROVED), 1, chance)
    line, company = lot.lines.get(), lot.company
    product = line.specification.product
    return [
        *(lot.number, lot.number[-9:], lot.certificate.number, line.first_serial, str(lot.test_on)),
        *(product.model, company.name_zh[:2], f"{product.brand} {product.type_name}", "揚聲器", "nowhere"),
    ]


def _with(path, **query):
    return f"{path}?{urlencode(query)}"


def _of_the_administrator(chance):
    users = _some(User.objects.all(), 10, chance)
    words = [users[0].email, "maker", "nowhere"]
    return {
        "lists": [*_EVERYONE, "/users/", "/users/?page=2", "/equipment/", "/laboratory/"],
        "search": [
            _with(path, **{key: w}) for w in words for path, key in (("/users/", "q"), ("/search/", "find"))
        ],
        "details": [reverse("user-change", args=[each.pk]) for each in users],
    }


def pages(user, seed=1, records=3):
    chance = random.Random(seed)
    if user.is_administrator:
        return _of_the_administrator(chance)
    staff = not user.is_manufacturer
    searched, words = _STAFF_SEARCHED if staff else _SEARCHED, _words(user, chance)
    lists = [*_EVERYONE, *searched, *_NARROWED, *(_STAFF_LISTS if staff else ["/lots/new/"])]
    search = [_with("/search/", find=each) for each in words]
    search += [_with(path, q=each) for path in searched for each in chance.sample(words, 3)]
    details = [
        reverse(route, args=[record.pk])
        for model, finished, routes in _OF_RECORDS
        for record in _some(model.objects.visible_to(user).filter(finished), records, chance)
        for route in routes
    ]
    approvals = _some(Approval.objects.visible_to(user).in_force(), records, chance)
    details += [each.get_absolute_url() for each in approvals]
    details += [reverse("status", args=[each.certificate.code]) for each in approvals]
    if staff:
        [entry] = _some(AuditEntry.objects.filter(action="approval.granted"), 1, chance)
        month = {"since": entry.at.date().replace(day=1), "until": entry.at.date().replace(day=28)}
        search += [_with("/audit/", q=entry.hash), _with("/audit/", **month), _with("/search/", **month)]
        details += [_with("/audit/", of=audit.reference(each.application)) for each in approvals]
        sheets = _some(Inspection.objects.all(), records, chance)
        details += [reverse("inspection", args=[each.pk]) for each in sheets]
    return {"lists": lists, "search": search, "details": details}


def queries(browser, path):
    connection.queries_log.clear()  # it holds only so many
    with CaptureQueriesContext(connection) as made:
        answer = browser.get(path)
    assert answer.status_code == 200, (path, answer.status_code)
    return made.captured_queries
