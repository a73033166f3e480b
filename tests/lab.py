"""A laboratory in the test database, and short ways to bring an application to any stage."""

import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from django.core.files.base import ContentFile
from django.db import connection
from django.test import Client
from rest_framework.test import APIClient

from apps.accounts import services as accounts
from apps.applicants import services as applicants
from apps.approvals.models import Application
from apps.approvals.services import applying, reviewing
from apps.certificates import services as certificates
from apps.certificates.models import Rendering
from apps.core import guards
from apps.core import services as core
from apps.equipment import services as equipment
from apps.standards.method import Source
from apps.testruns.selectors import Sheet
from apps.testruns.services import conducting, orders, worksheets
from tests import signing_in
from tests.people import PASSWORD
from tests.standards.examples import CONE, passing_readings

STAFF = ["technician", "reviewer", "auditor", "administrator"]


def company_details(name="甲公司", tax_id="00000005"):
    return {"name_zh": name, "tax_id": tax_id, "person_in_charge": "負責人", "address": "測試路 1 號"}


def drop_guards():
    """What someone with the database's own password could do."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
            cursor.execute("DROP FUNCTION IF EXISTS tocsin_refuse CASCADE")
            return
        for table in guards.tables():
            for verb in ("update", "delete"):
                cursor.execute(f"DROP TRIGGER IF EXISTS {table}_no_{verb}")


def at_once(*calls):
    """Run each in a thread of its own, all together. Gives what each returned or raised."""
    together = threading.Barrier(len(calls))

    def run(call):
        try:
            together.wait()
            return call()
        except Exception as error:
            return error
        finally:
            connection.close()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(run, calls))


class Lab:
    """Users: technician, reviewer, auditor, administrator; maker, and rival of another company."""

    def __init__(self):
        self.sockets = []
        for role in STAFF:
            setattr(self, role, self.staff(role, role))
        self.maker = self.company("maker", company_details())
        self.rival = self.company("rival", company_details("乙公司", "00000011"))
        core.describe_laboratory(
            actor=self.administrator, name_zh="測試實驗室", name_en="Test Lab", address="實驗路 1 號"
        )

    def staff(self, name, *roles):
        user = accounts.add_staff(
            actor=None, email=f"{name}@example.org", name=name, password=PASSWORD, roles=roles
        )
        if user.needs_second_factor:
            signing_in.enrol(user)
        return user

    def company(self, name, details):
        return applicants.register(email=f"{name}@example.org", name=name, password=PASSWORD, **details)

    def agent(self, url, token="a-token-for-the-tests", room=None, name="Bench"):
        room = room or equipment.save_room(actor=self.administrator, name_zh="無響室")
        return equipment.save_agent(actor=self.administrator, name=name, room=room, url=url, token=token)

    def closed_address(self):
        """Where no agent is: a port that this lab holds, and does not listen on."""
        held = socket.socket()
        held.bind(("127.0.0.1", 0))
        self.sockets.append(held)
        return f"http://127.0.0.1:{held.getsockname()[1]}"

    def browser(self, user=None):
        client = Client()
        if user:
            client.force_login(user)
        return client

    def api(self, user=None):
        client = APIClient()
        client.default_format = "json"
        if user:
            client.credentials(HTTP_AUTHORIZATION=f"Bearer {accounts.issue_token(actor=user, name='test')}")
        return client

    # An application at each stage

    def draft(self, values=CONE, family="loudspeaker"):
        company = self.maker.companies.get()
        application = applying.create(actor=self.maker, company=company, family=family, values=values)
        for paper in application.product.family.papers:
            if paper.required:
                file = ContentFile(b"a drawing", name="drawing.pdf")
                applying.attach(actor=self.maker, application=application, kind=paper.key, file=file)
        return application

    def submitted(self, values=CONE, family="loudspeaker"):
        applying.submit(actor=self.maker, application=(application := self.draft(values, family)))
        return application

    def accepted(self, values=CONE, family="loudspeaker"):
        return self.decide(reviewing.accept, self.submitted(values, family))

    def testing(self, values=CONE, family="loudspeaker"):
        application = self.accepted(values, family)
        serials = [f"SN-{sample.position}" for sample in application.order.samples.all()]
        orders.receive_samples(actor=self.technician, order=application.order, serials=serials)
        return application

    def handed_in(self, values=CONE):
        application = self.testing(values)
        self.type_the_rest(application.order)
        orders.hand_in(actor=self.technician, order=application.order)
        return application

    def approved(self, values=CONE):
        application = self.handed_in(values)
        proposed = {
            field.key: field.default for field in reviewing.review_of(Sheet(application.order)).fields
        }
        return self.decide(reviewing.approve, application, confirmed=proposed)

    # Single steps

    def decide(self, decision, application, actor=None, **details):
        if decision is reviewing.approve:
            details.setdefault("password", PASSWORD)
        fresh = Application.objects.get(pk=application.pk)
        decision(
            actor=actor or self.reviewer, application=fresh, version=reviewing.version_of(fresh), **details
        )
        return Application.objects.get(pk=application.pk)

    def item(self, application, method, sample=1):
        return application.order.items.filter(method_key=method, sample__position=sample).first()

    def type_in(self, item, actor=None, reason="", **changes):
        readings = passing_readings(item.order.specification.values, item.method_key, item.case_key) | changes
        actor = actor or self.technician
        return worksheets.record(
            actor=actor, item=item, source=Source.TYPED, readings=readings, reason=reason
        )

    def type_the_rest(self, order):
        for cell in Sheet(order).cells:
            if cell.open:
                self.type_in(cell.item)

    def render(self):
        """The worker's part in issuing documents."""
        for pending in Rendering.objects.all():
            certificates.render(pending.pk)

    def tend(self, run, until=lambda run: run.finished and not run.held_by_agent):
        """The worker's part in a run on instruments."""
        deadline = time.monotonic() + 180
        while True:
            conducting.tend(run.agent)
            run.refresh_from_db()
            if until(run):
                return run
            assert time.monotonic() < deadline, (
                run.state,
                run.unreachable,
                run.status and run.status.problem,
            )
            time.sleep(0.02)
