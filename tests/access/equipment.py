from django.core.files.base import ContentFile

from apps.equipment import register, room_checks
from tests.access.table import (
    ADMINISTRATOR,
    LAB,
    REVIEWER,
    SIGNED_IN,
    STAFF,
    TECHNICIAN,
    form,
    get,
    patch,
    post,
    put,
)
from tests.equipment.examples import GAINS, LIMIT, calibration, instrument, qualify


def furnish(world):
    world.agent = world.lab.agent(world.lab.closed_address())
    world.room = world.agent.room
    lab = world.lab
    paper = {"certificate_file": ContentFile(b"%PDF", "c.pdf")}
    world.instrument = instrument(lab, "EQ-1", check_nominal=1, check_tolerance=0.1, files=paper)
    world.calibration = world.instrument.calibration
    world.faulty = instrument(lab, "EQ-2")
    register.report_out_of_tolerance(actor=lab.technician, instrument=world.faulty, note="Dropped")
    world.room_check = qualify(lab, world.room)
    world.limit = room_checks.add_limit(actor=lab.technician, values=LIMIT)


def new_agent(world):
    return {"name": "Other", "room": world.room.pk, "url": world.lab.closed_address(), "token": "a-token"}


ROOM = {"name_zh": "半無響室"}
INSIDE, KEEPERS = STAFF | ADMINISTRATOR, TECHNICIAN | ADMINISTRATOR
INSTRUMENT = {"number": "EQ-3", "name_zh": "游標卡尺", "kind": "other"}
NOTE = {"note": "A reason"}


def new_calibration(world):
    return calibration()


EXPECTED = {
    "instruments": [get(INSIDE)],
    "instrument": [get(INSIDE, "instrument"), post(TECHNICIAN, "instrument", {"value": 1}, status=302)],
    "instrument-add": form(KEEPERS, data=INSTRUMENT, status=302),
    "instrument-change": form(KEEPERS, "instrument", INSTRUMENT, status=302),
    "instrument-calibrate": form(KEEPERS, "instrument", new_calibration, status=302),
    "instrument-report": form(LAB, "instrument", NOTE, status=302),
    "instrument-assess": form(REVIEWER, "faulty", NOTE, status=302),
    "instrument-clear": form(REVIEWER, "faulty", NOTE, status=302),
    "instrument-touched": [get(STAFF, "instrument")],
    "calibration-file": [get(INSIDE, lambda w: [w.calibration.pk, "certificate"])],
    "room-checks": [get(INSIDE, "room")],
    "room-check-add": form(TECHNICIAN, lambda w: [w.room.pk, "gain"], status=400),
    "room-check": [get(INSIDE, "room_check")],
    "room-check-file": [get(INSIDE, lambda w: [w.room_check.pk, w.room_check.measurement.files[0].sha256])],
    "traverse-template": [get(TECHNICIAN)],
    "limits": [get(INSIDE)],
    "limit-add": form(LAB, data=LIMIT, status=302),
    "limit-withdraw": [post(LAB, "limit")],
    "api:instruments-list": [get(SIGNED_IN), post(KEEPERS, data=INSTRUMENT)],
    "api:instruments-detail": [get(INSIDE, "instrument"), patch(KEEPERS, "instrument", {"serial": "7"})],
    "api:instruments-calibrate": [post(KEEPERS, "instrument", new_calibration)],
    "api:instruments-checks": [get(INSIDE, "instrument"), post(TECHNICIAN, "instrument", {"value": 1})],
    "api:instruments-report": [post(LAB, "instrument", NOTE)],
    "api:instruments-assess": [post(REVIEWER, "faulty", NOTE)],
    "api:instruments-clear": [post(REVIEWER, "faulty", NOTE)],
    "api:instruments-touched": [get(STAFF, "instrument")],
    "api:calibrations-list": [get(SIGNED_IN)],
    "api:calibrations-detail": [get(INSIDE, "calibration")],
    "api:calibrations-file": [get(INSIDE, "calibration")],
    "api:rooms-checks": [post(TECHNICIAN, "room", {"key": "gain", "source": "typed", "readings": GAINS})],
    "api:room-checks-list": [get(SIGNED_IN)],
    "api:room-checks-detail": [get(INSIDE, "room_check")],
    "api:limits-list": [get(SIGNED_IN), post(LAB, data={"values": LIMIT})],
    "api:limits-detail": [get(INSIDE, "limit")],
    "api:limits-withdraw": [post(LAB, "limit")],
    "benches": [get(STAFF | ADMINISTRATOR)],
    "room-add": form(ADMINISTRATOR, data=ROOM, status=302),
    "room-change": form(ADMINISTRATOR, "room", ROOM, status=302),
    "agent-add": form(ADMINISTRATOR, data=new_agent, status=302),
    "agent-change": form(ADMINISTRATOR, "agent", new_agent, status=302),
    "api:rooms-list": [get(SIGNED_IN), post(ADMINISTRATOR, data=ROOM)],
    "api:rooms-detail": [get(STAFF | ADMINISTRATOR, "room"), put(ADMINISTRATOR, "room", ROOM)],
    "api:agents-list": [get(SIGNED_IN), post(ADMINISTRATOR, data=new_agent)],
    "api:agents-detail": [
        get(STAFF | ADMINISTRATOR, "agent"),
        patch(ADMINISTRATOR, "agent", {"in_service": False}),
    ],
}
