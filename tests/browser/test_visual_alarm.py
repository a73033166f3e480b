"""Three visual alarm products from application to certificate and through a lot, on the simulated bench."""

import re

import pypdfium2
import pytest
from playwright.sync_api import expect

from apps.standards.evaluation import specification
from tests.browser.pages import approve, check_looks, download, fill, press
from tests.hardware_agent.bench import Bench
from tests.lab import PASSWORD
from tests.lots.driver import Lots
from tests.running import RunningSite
from tests.standards.visual_alarm.examples import (
    CEILING,
    CONTROL,
    FAMILY,
    ROOM,
    WALL,
    WIRELESS,
    passing_readings,
)

DEVICES = {"*": {"alarm": {"effective_cd": 40, "edge_share": 0.6}}}  # 20 lx in the light box, as typed
PAPER = {"name": "paper.pdf", "mimeType": "application/pdf", "buffer": b"%PDF a paper"}
# The tests that sample 1 takes on the instruments, each with a figure to expect; and the lot's.
PRODUCTS = {
    "ceiling": (CEILING, {"flash_rate all": "1.00 Hz"}, ("rated_edge_cd", r"^2[34]\.\d\d$")),
    "wall": (
        WALL,
        {
            "intensity all": "lx",
            "distribution all": "Worst direction",
            "supply low": "Light output against the first",
        },
        ("rated_edge_cd", r"^2[34]\.\d\d$"),
    ),
    "control": (
        CONTROL | WIRELESS | {"radio": "transmit"},
        {"transmitter all": "dBµV/m"},
        ("reception", r"^0\.30$"),
    ),
}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("visual-alarm")
    with Bench(folder / "bench", devices=DEVICES) as bench, RunningSite(folder / "site") as site:
        site.add_bench(bench)
        yield site


def apply(page, values):
    page.goto("/applications/new/?family=visual_alarm")
    asked, _ = specification(FAMILY, values)  # in the form's order, which uncovers each field in turn
    fill(page, asked)
    for kind in ("design", "manual"):
        page.set_input_files(f'[name="papers.{kind}"]', PAPER)
    if values is WALL:  # the pages are the same for all three
        check_looks(page)
    press(page, "Submit")
    expect(page.locator(".heading .status")).to_have_text("Submitted")


def run_on_instruments(page):
    """From a test's page to its result. The operator finds everything good."""
    press(page, "Start")
    while not page.locator("#result").count():
        if page.locator(".prompt").count():
            for question in page.locator(".prompt select").all():
                question.select_option("good")
            press(page, "Continue")
        page.wait_for_timeout(100)
    expect(page.locator("#result")).to_have_attribute("data-verdict", "pass")


def type_test(site, page, values, on_instruments):
    for position in (1, 2, 3):
        page.fill(f"#serial-{position}", f"{values['model']}-{position}")
    press(page, "Confirm receipt")
    order_url = page.url
    for test, shown in on_instruments.items():
        page.goto(order_url)
        page.locator(f'[data-test="{test} 1"] a').click()
        run_on_instruments(page)
        expect(page.locator("#result")).to_contain_text(shown)
        if test.startswith("distribution"):
            expect(page.locator("#result svg").first).to_contain_text("W-2.4-5")
            check_looks(page)
    for test in site.technician.all("/tests/", order=order_url.split("/")[-2]):
        if test["verdict"] is None:
            readings = passing_readings(values, test["method"], test["case"])
            site.technician.post(f"/tests/{test['id']}/record/", source="typed", readings=readings)
    page.goto(order_url)
    press(page, "Send for review")


def documents(page, folder, tocsin):
    """The text of the two PDFs, once the worker has signed them and their bundle has been recomputed."""
    links = page.get_by_role("link", name="Download the PDF")
    expect(links).to_have_count(2, timeout=300_000)  # the record runs to some twenty pages
    bundle = download(page, page.get_by_role("link", name="Download the ZIP"), folder)
    assert tocsin("verify", bundle, "--json").json["valid"]
    files = [download(page, link, folder) for link in links.all()]
    return [
        "".join(sheet.get_textpage().get_text_range() for sheet in pypdfium2.PdfDocument(f)) for f in files
    ]


def lot_test(site, page, product, column, reading):
    lots = Lots(site)
    lot = lots.apply(product, quantity=2)
    inspection = lots.draw(lot)
    lots.step(site.technician, lot, "open-orders")
    cell = next(cell for cell in lots.cells(inspection) if cell["column"] == column)
    page.goto(f"/tests/{cell['test']}/")
    run_on_instruments(page)
    lots.fill(inspection)
    page.goto(f"/lots/{lot['id']}/")
    press(page, "Enter the results")
    expect(page.locator(f'td[data-sample="{cell["sample"]}"][data-column="{column}"] input')).to_have_value(
        re.compile(reading)
    )
    press(page, "Back to the lot")
    fill(page, ROOM, "hand-in.")
    press(page, "Send for review")


@pytest.mark.long
@pytest.mark.parametrize("name", ["wall", "ceiling", "control"])
def test_from_application_to_certificate_and_through_a_lot(site, visit, tocsin, tmp_path, name):
    values, on_instruments, (column, reading) = PRODUCTS[name]
    maker, reviewer, technician = visit("maker"), visit("reviewer"), visit("technician")
    apply(maker, values)
    reviewer.goto(maker.url)
    press(reviewer, "Accept")
    application = site.reviewer.get(f"/applications/{maker.url.split('/')[-2]}/")
    technician.goto(f"/orders/{application['order']}/")
    type_test(site, technician, values, on_instruments)

    reviewer.goto(maker.url)
    approve(reviewer)
    certificate, record = documents(reviewer, tmp_path, tocsin)
    assert all(words in certificate for words in ("草案", values["model"]))
    assert all(words in record for words in ("草案", "型式認定試驗成績表", "周圍溫度"))

    product = next(each["id"] for each in site.maker.all("/lot-types/") if each["model"] == values["model"])
    lot_test(site, technician, product, column, reading)
    reviewer.goto(technician.url)
    reviewer.fill("[name=password]", PASSWORD)
    press(reviewer, "Confirm the verdict")
    certificate, record = documents(reviewer, tmp_path, tocsin)
    assert all(words in certificate for words in ("型式符合認定", "草案"))
    assert "附表 9" in record
