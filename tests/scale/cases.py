"""One company, one type and a few lots, taken through the real services and recorded at each stage."""

import copy

from django.test import override_settings

from apps.approvals.models import Kind
from apps.approvals.services import applying, overseeing, reviewing
from apps.certificates import services as certificates
from apps.certificates.models import Rendering, SignedPdf
from apps.core import audit, store
from apps.lots.models import Event, Policy
from apps.lots.services import groups
from apps.testruns.selectors import Sheet
from apps.testruns.services import orders
from tests.approvals import stages
from tests.lots.driver import ROOM, Lots, day
from tests.scale.stencil import BLANK_TAX_ID, Stencil, blank, recording, undone
from tests.standards.examples import CONE

SPECIFICATION = CONE | {name: blank(name.replace("_", "")) for name in ("brand", "type_name", "model")}
LOT_SIZES = {"small": 1, "large": 500}


class Cases(dict):
    """The stencils by name. Every document shares one PDF: `pdf`, or else the first one's own."""

    def __init__(self, lab, pdf=None, sizes=LOT_SIZES):
        self.lab, self.pdf, self.sizes = copy.copy(lab), pdf, sizes
        unlimited = {"default": {"BACKEND": "django.core.cache.backends.dummy.DummyCache"}}
        with override_settings(ALLOWED_HOSTS=["*"], CACHES=unlimited), recording():
            Policy.objects.update_or_create(
                id=1, defaults={"label_code": Policy.current().label_code or "LAB"}
            )
            self._company()
            application = self._type()
            self._lots(application.product_id)
            self._later(application)

    def _company(self):
        lab = self.lab
        details = {name: blank(name.replace("_", "")) for name in ("name_zh", "name_en", "address")}
        lab.maker = lab.company(
            blank("user").lower(), details | {"tax_id": BLANK_TAX_ID, "person_in_charge": "負責人"}
        )
        self["company"] = Stencil()
        names = self["company"].names
        self.owner = [names[str(each.pk)].encode() for each in (lab.maker, lab.maker.companies.get())]
        self.lots = Lots.of(lab)
        self["company"].skip()

    def values_of(self, maker):
        """What a copy of "company" would have been stamped with, for one that exists already."""
        company = maker.companies.get()
        texts = {"namezh": company.name_zh, "nameen": company.name_en or company.name_zh}
        texts |= {"address": company.address, "taxid": company.tax_id, "user_folded": maker.name}
        ids = dict(zip(self.owner, (maker.pk, company.pk), strict=True))
        return ids | {name.encode(): text.encode() for name, text in texts.items()}

    def _sign(self):
        for pending in Rendering.objects.order_by("pk"):
            if self.pdf is None:
                certificates.render(pending.pk)
                self.pdf = store.load(SignedPdf.objects.get(pk=pending.pk).blob_id)
                continue
            with audit.change():
                signed = SignedPdf.objects.create(certificate=pending.certificate, blob=store.put(self.pdf))
                certificates.SIGNED.record(None, signed.certificate, sha256=signed.blob_id)
                pending.delete()

    def _keep(self, name, parent):
        self._sign()
        self[name] = stencil = Stencil(self[parent])
        if Event in stencil.rows:  # a history would refuse a severity that it does not call for
            stencil.rows[Event] = stencil.rows[Event].replace(b'"severity": "normal"', b'"severity": null')

    def _type(self):
        lab = self.lab
        application = lab.draft(SPECIFICATION)
        self._keep("draft", "company")
        applying.submit(actor=lab.maker, application=application)
        self._keep("submitted", "company")
        with undone():
            lab.decide(reviewing.reject, application, reason="圖說與樣品不符")
            self._keep("rejected", "company")
        application = lab.decide(reviewing.accept, application)
        # No blank here: the audit trail holds a comment's hash, which the copies share.
        applying.comment(actor=lab.maker, application=application, text="樣品已寄出")
        self._keep("accepted", "company")
        order = application.order
        serials = [f"{blank('serial')}-{sample.position}" for sample in order.samples.all()]
        orders.receive_samples(actor=lab.technician, order=order, serials=serials)
        self._keep("testing", "company")
        lab.type_the_rest(order)
        orders.hand_in(actor=lab.technician, order=order)
        self._keep("handed in", "company")
        proposed = {field.key: field.default for field in reviewing.review_of(Sheet(order)).fields}
        application = lab.decide(reviewing.approve, application, confirmed=proposed)
        groups.start(actor=lab.maker, product=application.product)
        self._keep("approved", "company")
        return application

    def _apply(self, product, quantity, **values):
        serials = {
            "first_serial": f"{blank('serial')}-0001",
            "last_serial": f"{blank('serial')}-{quantity:04d}",
        }
        line = {"product": product, "quantity": quantity, "spares": 0, **serials}
        return self.lots.maker.post("/lots/", **self.lots.application(line, place=blank("place"), **values))

    def _lots(self, product):
        lots = self.lots
        with undone():
            lot = self._apply(product, 200, test_on=day(14))
            self._keep("lot applied", "approved")
            with undone():
                lots.step(lots.maker, lot, "withdraw")
                self._keep("lot withdrawn", "approved")
            lots.step(lots.reviewer, lot, "schedule", test_on=day(14))
            self._keep("lot scheduled", "approved")
        with undone():
            lots.inspect(lot := self._apply(product, 1), general=[60])
            lots.give_up(lots.decide(lot))
            self._keep("lot rejected", "approved")
        for size, quantity in self.sizes.items():
            with undone():
                lots.fill(lots.draw(lot := self._apply(product, quantity)))
                self._keep(f"{size} lot testing", "approved")
                lots.step(lots.technician, lot, "hand-in", **ROOM)
                self._keep(f"{size} lot handed in", "approved")
                lots.decide(lot)
                self._keep(f"{size} lot approved", "approved")

    def _later(self, application):
        lab = self.lab
        with undone():
            stages.amended(lab, application, Kind.REISSUE)
            self._keep("reissued", "approved")
        with undone():
            stages.amended(lab, application, Kind.WITHDRAWAL)
            self._keep("withdrawn", "approved")
        with undone():
            sample = overseeing.take_sample(
                actor=lab.reviewer,
                approval=stages.latest(application),
                values={"source": "market", "place": "臺北市", "units": 1},
                methods=["sound_pressure"],
            )
            stages.pass_all(lab, sample.order)
            version = Sheet(sample.order).fingerprint
            overseeing.conclude(actor=lab.reviewer, sample=sample, version=version)
            self._keep("sampled", "approved")
