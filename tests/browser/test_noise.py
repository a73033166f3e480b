"""A noise test from the customer's order to the signed report, which is issued although a mode fails."""

import pypdfium2
import pytest
from playwright.sync_api import expect

from apps.standards.noise_emission.bands import BAND_HZ
from tests.browser.pages import approve, check_looks, download, fill, press
from tests.hardware_agent.bench import Bench
from tests.running import RunningSite
from tests.standards.noise_emission.orders import COMPUTER, HEMISPHERE, ROOM, TYPED, WORKING, table

WHISTLE = {"power_db": dict.fromkeys(BAND_HZ, 25), "tones": [[1000, 46]]}
ORDER = COMPUTER | {"modes": [WORKING]}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder, devices = tmp_path_factory.mktemp("noise"), {"PC-*": {"modes": {"*": WHISTLE}}}
    with (
        Bench(folder / "bench", room="hemi-anechoic", microphones=10, devices=devices) as bench,
        RunningSite(folder / "site") as site,
    ):
        site.add_bench(bench)
        yield site


@pytest.mark.long
def test_from_the_order_to_the_report(site, visit, tmp_path, tocsin):
    maker = visit("maker")
    maker.goto("/applications/new/?family=noise_emission")
    expect(maker.locator("[name=rated_kva]")).to_be_hidden()
    fill(maker, ORDER)
    check_looks(maker)
    press(maker, "Submit")
    application = site.decide(site.maker.all("/applications/")[0], "accept")
    order = application["order"]
    site.technician.post(f"/orders/{order}/samples/", serials=["PC-1"])
    tests = {test["method"]: test["id"] for test in site.technician.all("/tests/", order=order)}
    for method in ("installation", "environment", "sound_pressure"):
        site.technician.post(f"/tests/{tests[method]}/record/", source="typed", readings=ROOM | TYPED[method])

    technician = visit("technician")
    technician.goto(f"/tests/{tests['sound_power']}/?source=typed")
    expect(technician.locator('[name="bands.20.hz"]')).to_have_value("10000")
    press(technician, "Uploaded file")
    fill(technician, ROOM | HEMISPHERE | {"seconds": 30})
    levels = {"name": "array.csv", "mimeType": "text/csv", "buffer": table([30] * 10)}
    technician.set_input_files('[name="file.measurement"]', levels)
    quiet = levels | {"name": "quiet.csv", "buffer": table([0] * 10)}
    technician.set_input_files('[name="file.background"]', quiet)
    press(technician, "Read the file")
    press(technician, "Record the result")
    # 30 dB in each band, on 2π m², at 23 °C.
    expect(technician.locator(".headline")).to_have_text("49.6 dB")
    expect(technician.locator('[data-figure="lw_1000_db"]')).to_have_text("37.9 dB ± 3.0 dB")
    check_looks(technician)

    technician.goto(f"/tests/{tests['character']}/")
    press(technician, "Start")
    technician.get_by_label("Can a tone be heard?").select_option("yes")
    press(technician, "Continue")
    expect(technician.locator('[data-figure="tone_1_hz"]')).to_have_text("1000.0 Hz")
    expect(technician.locator("#result svg")).to_contain_text("Prominent tone")
    expect(technician.locator("audio")).to_be_visible()
    technician.goto(f"/orders/{order}/")
    press(technician, "Send for review")

    reviewer = visit("reviewer")
    reviewer.goto(maker.url)
    approve(reviewer)
    report = download(reviewer, reviewer.get_by_role("link", name="Download the PDF"), tmp_path)
    pages = [page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(report)]
    assert all(part in pages[0] for part in ("噪音發射試驗報告", "49.6 dB ± 3.0 dB", "1000 Hz", "不符合"))
    assert all(
        part in "".join(pages) for part in ("PC-1", "Analyser A-1", "Copying files", "6.28 m²", "37.9 dB")
    )
    bundle = download(reviewer, reviewer.get_by_text("Download the ZIP"), tmp_path)
    (authority := tmp_path / "ca.pem").write_bytes(reviewer.request.get("/ca.pem").body())
    assert tocsin("verify", bundle, "--trust", authority, "--json").json["valid"]
