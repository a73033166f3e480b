"""No page asks the database more often when there are more records."""

from urllib.parse import urlsplit

from django.urls import resolve, reverse

from apps.accounts.models import User
from labsite.doctor import records
from tests.access.test_walk import EXPECTED
from tests.certificates.documents import blank_pdf
from tests.scale import cases, population, stamping, visits
from tests.scale.stencil import undone

SMALL, LARGE = population.Size(3, 8, 30), population.Size(8, 48, 240)
LISTS = [name for name, calls in EXPECTED.items() if name.startswith("api:") and name.endswith("-list")]
# A query that fetches something for all the rows together is skipped when no row needs it.
SKIPPABLE = 3


def counts(lab):
    """The most queries that each role needs for each route."""
    found = {}
    for user in (lab.maker, lab.reviewer, lab.technician, lab.administrator):
        browser = lab.browser(User.objects.get(pk=user.pk))
        paths = [path for some in visits.pages(user, records=1).values() for path in some]
        paths = [*paths, *api_lists(user)] if user != lab.technician else ["/"]
        for path in paths:
            key = user.name, resolve(urlsplit(path).path).view_name
            found[key] = max(found.get(key, 0), len(visits.queries(browser, path)))
    return found


def api_lists(user):
    for name in LISTS:
        for call in EXPECTED[name]:
            if call.method == "get" and user.name in call.allowed and not call.data:
                yield reverse(name)


def test_query_counts_do_not_grow(lab):
    stencils, found = cases.Cases(lab, blank_pdf(), sizes={"small": 1, "large": 2}), []
    for size in (SMALL, LARGE):
        with undone():
            stamping.fill(lab, stencils, size)
            assert records.faults() == []  # or a backup of the generated sets would not restore
            found.append(counts(lab))
    few, many = found
    assert len(few) > 100
    assert {key: (few[key], many[key]) for key in few if many[key] > few[key] + SKIPPABLE} == {}
