"""The laboratory's work. A case yields whose turn it is, a role or one user, and is sent that user."""

import uuid
from datetime import datetime
from zoneinfo import ZoneInfo

from tests.lots.driver import passing
from tests.people import PASSWORD
from tests.standards.examples import CONE, ROOM, passing_readings

ON_INSTRUMENTS = ("sound_pressure", "impedance")
DEVICES = {"*": {"ideal": True, "sensitivity_db": 92}}
_TYPED_AT_ONCE = 6
_CURVE = b"Frequency (Hz),Impedance (ohm)\n" + b"".join(b"%d,8\n" % hz for hz in range(100, 12000, 20))


def _tag():
    return uuid.uuid4().hex[:10].upper()


def type_approval(maker, crowd):
    values = CONE | {"model": f"LOAD-{_tag()}"}
    pk = maker.post("application.drafted", "/applications/", family="loudspeaker", values=values)
    path = f"/applications/{pk}/"
    yield maker
    for paper in next(each for each in maker.get("/families/") if each["key"] == "loudspeaker")["papers"]:
        if paper["needed"]:
            drawing = crowd.chance.randbytes(200_000)
            maker.upload("product.document_added", f"{path}attach/", ".pdf", drawing, kind=paper["kind"])
    maker.post("application.submitted", f"{path}submit/")
    maker.fill_in(
        "application.commented", (text := f"樣品已寄出 {_tag()}"), path, f"{path}comments/", text=text
    )

    reviewer = yield "reviewer"
    version = reviewer.get(path)["version"]
    reviewer.fill_in("application.accepted", pk, path, f"{path}accept/", version=version)

    technician = yield "technician"
    order = technician.get(path)["order"]
    serials = [
        f"{values['model']}-{each['position']}" for each in technician.get(f"/orders/{order}/")["samples"]
    ]
    technician.post("order.samples_received", f"/orders/{order}/samples/", serials=serials)
    yield from _tests(technician, order, crowd)
    technician.post("order.handed_in", f"/orders/{order}/hand-in/")

    reviewer = yield "reviewer"
    reviewer.page(path)
    asked = reviewer.get(f"{path}review/")["confirmed_schema"]["properties"]
    confirmed = {key: shape["default"] for key, shape in asked.items() if "default" in shape}
    decision = {"version": reviewer.get(path)["version"], "password": PASSWORD, "confirmed": confirmed}
    reviewer.post("approval.granted", f"{path}approve/", **decision)
    yield from _collect(maker, maker.get(path)["certificate"])


def _tests(technician, order, crowd):
    """Some on a bench, one from a file, and the rest typed."""
    tests, typed = technician.get("/tests/", order=order)["results"], 0
    for test in tests:
        path, method = f"/tests/{test['id']}/", test["method"]
        if method == "impedance" and test["sample"] == 3:
            yield technician
            yield from _from_a_file(technician, path)
            continue
        if method in ON_INSTRUMENTS and test["sample"] == 1:
            yield technician
            if agent := crowd.take_bench():
                yield from _on_a_bench(technician, path, order, agent)
                crowd.leave_bench(agent)
                continue
        if (typed := typed + 1) % _TYPED_AT_ONCE == 0:
            technician.page(f"/orders/{order}/")
            yield technician
        readings = passing_readings(CONE, method, test["case"])
        technician.post("run.started", f"{path}record/", source="typed", readings=readings)


def _from_a_file(technician, path):
    fields = {"source": "file", "field": "curve"}
    while not (upload := technician.upload("run.file_uploaded", f"{path}uploads/", ".csv", _CURVE, **fields)):
        pass
    yield technician
    run = technician.post(
        "run.started", f"{path}record/", source="file", readings=ROOM, files=[{"upload": upload}]
    )
    technician.page(f"/runs/{run}/")


def _on_a_bench(technician, path, order, agent):
    with technician.watching(order):
        run = technician.post("run.started", f"{path}start/", agent=agent)
        while technician.get(f"/runs/{run}/")["finished_at"] is None:
            technician.page(f"/runs/{run}/console/")
            yield technician
    technician.page(f"/runs/{run}/")


def lot(maker, product):
    today, prefix = str(datetime.now(ZoneInfo("Asia/Taipei")).date()), _tag()
    while not (paper := maker.upload("lot.paper_added", "/lot-papers/", ".csv", f"{prefix},good\n".encode())):
        pass
    line = {"quantity": 1, "spares": 0, "first_serial": f"{prefix}-01", "last_serial": f"{prefix}-01"}
    lines = [line | {"product": product}]
    pk = maker.post("lot.applied", "/lots/", lines=lines, papers=[paper], place="Factory", test_on=today)
    path = f"/lots/{pk}/"

    def step(user, action, key, **values):
        user.page(path)
        user.post(action, f"{path}{key}/", revision=user.get(path)["revision"], **values)

    step((yield "reviewer"), "lot.scheduled", "schedule", test_on=today)
    step(technician := (yield "technician"), "lot.drawn", "draw")
    sheet = f"/inspections/{technician.get(path)['inspections'][-1]}/"
    columns = {column["key"]: column for column in technician.get(sheet)["columns"][0]}
    technician.page(f"/lots{sheet}")
    for number, cell in enumerate(technician.get(f"{sheet}entries/")["cells"]):
        if number % _TYPED_AT_ONCE == 0:
            yield technician
        entry = {"sample": cell["sample"], "column": cell["column"], "seen": cell["version"]}
        technician.post("lot.entered", f"{sheet}entries/", value=passing(columns[cell["column"]]), **entry)
    step(technician, "lot.handed_in", "hand-in", **ROOM)
    step((yield "reviewer"), "lot.decided", "decide", password=PASSWORD)
    yield from _collect(maker, maker.get(path)["certificate"])


def _collect(maker, certificate):
    yield maker
    while not maker.get(f"/certificates/{certificate}/")["pdf_sha256"]:
        yield maker
    assert maker.page(f"/certificates/{certificate}/pdf/").content.startswith(b"%PDF")
