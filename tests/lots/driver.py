"""Takes a lot of any family through the API: `Lots.of(lab)` in process, `Lots(site)` on a running site."""

import itertools
import re
from contextlib import contextmanager
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from tests.people import PASSWORD

ROOM = {"celsius": 23, "percent_rh": 50}
_PREFIXES = itertools.count(1)


class Refused(AssertionError):  # noqa: N818
    def __init__(self, response):
        self.status, self.body = response.status_code, response.json()
        super().__init__(f"{self.status} {self.body}")


class InProcess:
    """Django's test client, with the calls of `tests.running.Api`."""

    def __init__(self, client):
        self.client = client

    def get(self, path, **params):
        return self._json(self.client.get(f"/api/v1{path}", params))

    def post(self, path, **body):
        return self._json(self.client.post(f"/api/v1{path}", body))

    def put(self, path, **body):
        return self._json(self.client.put(f"/api/v1{path}", body))

    def upload(self, path, name, content, **fields):
        data = {"file": SimpleUploadedFile(name, content), **fields}
        return self._json(self.client.post(f"/api/v1{path}", data, format="multipart"))

    @staticmethod
    def _json(response):
        if response.status_code >= 400:
            raise Refused(response)
        return response.json()


def passing(column):
    """A value well inside the column's limit."""
    if column["reading"] is None:
        return True
    low, high = (column["reading"]["limit"][side] for side in ("low", "high"))
    return 0.9 * high if low is None else 1.03 * low if high is None else (low + high) / 2


class Lots:
    def __init__(self, users):
        self.maker, self.technician, self.reviewer = users.maker, users.technician, users.reviewer

    @classmethod
    def of(cls, lab):
        names = ("maker", "technician", "reviewer")
        return cls(SimpleNamespace(**{name: InProcess(lab.api(getattr(lab, name))) for name in names}))

    def paper(self):
        return self.maker.upload("/lot-papers/", "factory-record.csv", b"serial,result\n1,good\n")["id"]

    def line(self, product, quantity=20, spares=0):
        prefix = f"L{next(_PREFIXES)}-"
        serials = {"first_serial": f"{prefix}000001", "last_serial": f"{prefix}{quantity + spares:06d}"}
        return {"product": product, "quantity": quantity, "spares": spares, **serials}

    def application(self, *lines, **values):
        size = sum(line["quantity"] + line["spares"] for line in lines)
        usual = {
            "place": "Factory",
            "test_on": str(timezone.localdate()),
            "carton_size": 50 if size > 500 else None,
        }
        return {"lines": list(lines), "papers": [self.paper()], **usual, **values}

    def apply(self, product, quantity=20, spares=0, **values):
        """`product` is the id of an approved type's product."""
        return self.maker.post("/lots/", **self.application(self.line(product, quantity, spares), **values))

    def fresh(self, lot):
        return self.reviewer.get(f"/lots/{lot['id']}/")

    def step(self, user, lot, key, **values):
        return user.post(f"/lots/{lot['id']}/{key}/", revision=self.fresh(lot)["revision"], **values)

    def draw(self, lot, **values):
        """Accept the application and draw. Gives the inspection."""
        self.step(self.reviewer, lot, "schedule", test_on=str(timezone.localdate()))
        drawn = self.step(self.technician, lot, "draw", **values)
        return self.technician.get(f"/inspections/{drawn['inspections'][-1]}/")

    def enter(self, inspection, sample, column, value=None, *, user=None, seen=0, **more):
        entry = {"sample": sample, "column": column, "value": value, "seen": seen, **more}
        return (user or self.technician).post(f"/inspections/{inspection['id']}/entries/", **entry)["cell"]

    def cells(self, inspection):
        return self.technician.get(f"/inspections/{inspection['id']}/entries/")["cells"]

    def fill(self, inspection, user=None):
        """Give every empty cell a passing value."""
        for cell in self.cells(inspection):
            if cell["state"] == "empty":
                columns = inspection["columns"][inspection["units"][cell["sample"] - 1]["line"]]
                column = next(column for column in columns if column["key"] == cell["column"])
                self.enter(
                    inspection,
                    cell["sample"],
                    cell["column"],
                    passing(column),
                    user=user,
                    seen=cell["version"],
                )

    def inspect(self, lot, general=(), **report):
        """Draw, enter `general` for the first units' first test and passing values elsewhere, and hand in."""
        inspection = self.draw(lot)
        for unit, value in zip(inspection["units"], general, strict=False):
            self.enter(inspection, unit["sample"], inspection["columns"][unit["line"]][0]["key"], value)
        self.fill(inspection)
        self.step(self.technician, lot, "hand-in", **ROOM | report)
        return inspection

    def decide(self, lot):
        return self.step(self.reviewer, lot, "decide", password=PASSWORD)

    def decided(self, product, quantity=20, spares=0, general=(), **report):
        """From the application to the verdict: with no `general`, an approved lot."""
        self.inspect(lot := self.apply(product, quantity, spares), general, **report)
        return self.decide(lot)

    def again(self, lot, key):
        """Apply for the "corrective-test" or the "retest"."""
        today = str(timezone.localdate())
        return self.step(self.maker, lot, key, improvement="Sorted.", test_on=today, papers=[self.paper()])

    def give_up(self, lot):
        return self.step(self.maker, lot, "give-up", disposal="Scrapped.")

    def group(self, product):
        return self.reviewer.post("/lot-groups/", product=product)

    def import_past(self, product, rows):
        """Rows of date, lot size, and critical, major, moderate and minor defective units."""
        table = "date,lot_size,critical,major,moderate,minor\n" + "".join(
            ",".join(map(str, row)) + "\n" for row in rows
        )
        return self.reviewer.upload(
            f"/lot-groups/{self.group(product)['id']}/import/", "past.csv", table.encode()
        )


@contextmanager
def refused(words, status=None):
    with pytest.raises(Refused, match=re.escape(words)) as caught:
        yield
    assert status in (None, caught.value.status)


def day(days):
    """So many days from today."""
    return str(timezone.localdate() + timedelta(days=days))
