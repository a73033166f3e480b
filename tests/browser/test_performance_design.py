"""The whole loudspeaker standard on instruments: three samples, one press of Start, and the prompts."""

import json
import math
import re
import time

import pypdfium2
import pytest
from playwright.sync_api import expect
from scipy.special import j1

from tests.browser.pages import approve, check_looks, download, press
from tests.hardware_agent.bench import Bench, until
from tests.running import RunningSite
from tests.standards.examples import CONE, PERFORMANCE

SENSITIVITY_DB, RADIUS_M = 93, 0.08
PISTON = {"ideal": True, "sensitivity_db": SENSITIVITY_DB, "directivity": "piston", "radius_m": RADIUS_M}
VALUES = CONE | PERFORMANCE | {"sound_power_db": 93}

# 附表2, from top to bottom.
FORM = [
    *(
        "申請者",
        "廠牌",
        "型式",
        "型號",
        "試驗日期",
        "試驗室溫",
        "相對濕度",
        "試驗者",
        "會同者",
        "試驗項目",
        "試驗結果",
    ),
    *("1、音壓試驗", "2、音響功率試驗", "3、指向特性區分", "區分標示", "設定角度", *["水平", "垂直"] * 3),
    *(
        "4、頻率特性試驗",
        "5、阻抗特性試驗",
        "6、耐熱性試驗",
        "7、環境溫度試驗",
        "低溫",
        "高溫",
        "8、連續鳴動試驗",
    ),
    *("9、絕緣阻抗試驗", "10、耐電壓試驗", "11、構造・標示檢查", "備考"),
]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("performance-design")
    with (
        Bench(folder / "bench", devices={"SN-*": PISTON}, acquisition="lan-xi", rate_hz=32768) as bench,
        RunningSite(folder / "site") as site,
    ):
        site.add_bench(bench)
        yield site


def operate(site, page, order):
    """Answer each prompt in the browser until the bench is idle. Gives how many warned of danger."""

    last_run = site.technician.get("/runs/", order=order)["results"][0]["id"]

    def needed():
        time.sleep(0.5)
        last = site.technician.get(f"/runs/{last_run}/")
        return site.technician.get("/runs/", state="waiting")["results"] or (last["finished_at"] and "idle")

    dangers = 0
    while (waiting := until(needed, "a prompt")) != "idle":
        page.goto(f"/runs/{waiting[0]['id']}/")
        dangers += page.locator(".prompt.danger").count()
        for choice in page.locator(".prompt select").all():
            choice.select_option("good")
        with page.expect_navigation():
            page.locator(".prompt button").click()
        page.goto("about:blank")
    return dangers


@pytest.mark.timeout(900)
@pytest.mark.long
def test_from_start_to_certificate(site, visit, tmp_path):
    application = site.testing(VALUES)
    order = application["order"]
    technician = visit("technician")
    technician.goto(f"/orders/{order}/")
    technician.select_option("#sample", label="All samples")
    press(technician, "Start")
    expect(technician.locator("#live")).to_contain_text("more queued")
    technician.goto("about:blank")
    assert operate(site, technician, order) >= 6  # insulation and withstand voltage, on each sample

    left = {
        test["method"] for test in site.technician.all("/tests/", order=order) if test["verdict"] != "pass"
    }
    assert left == {"construction", "marking"}  # the two checklists
    site.type_the_rest(order, VALUES)
    technician.goto(f"/orders/{order}/")
    technician.fill("#witnesses", "會同人員")
    press(technician, "Send for review")

    reviewer = visit("reviewer")
    reviewer.goto(f"/applications/{application['id']}/")
    reviewer.select_option("[name=directivity]", "M")
    check_looks(reviewer)
    approve(reviewer)
    links = reviewer.get_by_role("link", name="Download the PDF")
    expect(links).to_have_count(2)
    record = pypdfium2.PdfDocument(download(reviewer, links.last, tmp_path))

    text = re.sub(r"\s", "", "".join(record[n].get_textpage().get_text_range() for n in (0, 1)))
    assert re.search(".*".join(map(re.escape, FORM)), text), [line for line in FORM if line not in text]

    # A baffled piston, in closed form, at 2 kHz.
    results = json.loads(bytes(record.get_attachment(0).get_data()))["results"]
    assert len(results) == 39
    ka = 2 * math.pi * 2000 / 345 * RADIUS_M
    edge = ka * math.sin(math.radians(15))
    q_at_15 = ka**2 / (1 - j1(2 * ka) / ka) * (2 * j1(edge) / edge) ** 2
    for result in results:
        figures = {figure["key"]: figure["value"] for figure in result["evaluation"]["figures"]}
        if result["method"] == "directivity":
            assert [figures[f"{plane}_0_15_q"] for plane in ("horizontal", "vertical")] == pytest.approx(
                [q_at_15] * 2, rel=0.03
            )
        if result["method"] == "response":
            assert figures["level_1000_db"] == pytest.approx(SENSITIVITY_DB, abs=0.1)
