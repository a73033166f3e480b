"""An accepted lot's certificate, record and evidence bundle."""

import io
import json
import zipfile

import pypdfium2
import pytest

from apps.certificates import services
from apps.certificates.lot_checks import lot_faults
from apps.certificates.models import Certificate
from apps.core import store
from apps.standards.results import Verdict
from apps.testruns.models import Item
from tests.lots.driver import ROOM
from tests.standards.examples import CONE, TAPPED


def text_of(document):
    pdf = pypdfium2.PdfDocument(store.load(document.pdf.blob_id))
    return "".join("".join(page.get_textpage().get_text_range() for page in pdf).split())


def test_two_models_from_the_draw_to_an_offline_verification(lab, lots, tocsin, tmp_path):
    cone, tapped = (lab.approved(values).product_id for values in (CONE, TAPPED | {"model": "T-3"}))
    lots.reviewer.post(
        f"/lot-groups/{lots.group(cone)['id']}/add-type/", product=str(tapped), reason="One line"
    )
    # With 13 units drawn from 2 × 80, both models are in the sample but for a chance of 1 in 7,000.
    lot = lots.maker.post("/lots/", **lots.application(lots.line(cone, 78, 2), lots.line(tapped, 80)))
    inspection = lots.draw(lot)
    ours, theirs = (next(unit for unit in inspection["units"] if unit["line"] == line) for line in (0, 1))
    lots.enter(inspection, ours["sample"], "level_tap1", 19)
    lots.enter(inspection, ours["sample"], "level_tap1", 91, seen=1)
    lots.step(lots.technician, lot, "open-orders")
    cell = next(
        c for c in lots.cells(inspection) if (c["sample"], c["column"]) == (theirs["sample"], "level_tap2")
    )
    lab.type_in(Item.objects.get(pk=cell["test"]), level_db=96.4)
    lots.fill(inspection)
    lots.step(lots.technician, lot, "hand-in", **ROOM, witnesses="陳廠長")
    lot = lots.decide(lot)
    assert [(line["approved"], line["labels_held"]) for line in lot["lines"]] == [(78, 78), (80, 80)]

    certificate, record = Certificate.objects.get(pk=lot["certificate"]).documents
    for document in (certificate, record):
        services.render(document.pk)
    certificate, record = Certificate.objects.get(pk=lot["certificate"]).documents
    assert "0000000079–0000000158" in text_of(certificate)
    printed = text_of(record)
    seed = inspection["draw"]["seed"]
    for words in (
        "附表3.1",
        "附表3.2",
        "91.0dB（輕微缺點）",
        "19.0dB",
        "96.4dB",
        "陳廠長",
        seed,
        theirs["serial"],
    ):
        assert words in printed

    (path := tmp_path / "evidence.zip").write_bytes(b"".join(services.bundle_of(certificate)))
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as bundle:
        [kept] = [
            json.loads(bundle.read(name)) for name in bundle.namelist() if name.startswith("inspections/")
        ]
    assert kept["draw"]["seed"] == seed
    assert [entry["value"] for entry in kept["entries"][:2]] == [19, 91]
    report = tocsin("verify", path, "--json").json
    assert report["valid"]
    assert [check["name"] for check in report["checks"]].count("lot") == 2


def changed(model, **values):
    return model.model_copy(update=values)


@pytest.mark.postgres
def test_verification_notices_each_kind_of_falsehood(lots, product):
    lot = lots.decided(product, 100, 1, general=[91])
    content = Certificate.objects.get(pk=lot["certificate"]).documents[1].content
    true, [model], [first, *rest] = content.lot, content.lot.models, content.lot.entries
    assert lot_faults(content, true) == []
    falsehoods = {
        "seed does not give": changed(true, draw=changed(true.draw, seed="0" * 64)),
        "entries reject": changed(true, entries=[changed(first, value=49.0), *rest]),
        "counts of defective units": changed(true, entries=[changed(first, value=95.0), *rest]),
        "cannot be judged": changed(true, entries=rest),
        "labels for": changed(true, models=[changed(model, labels=[(1, 101)])]),
        "forms do not agree": changed(true, entries=[changed(first, value=90.0), *rest]),
    }
    for words, false in falsehoods.items():
        assert any(words in fault.en for fault in lot_faults(content, false)), words
    failing = [
        cell for row in content.record.annexes[0].form.rows for cell in row if cell.verdict == Verdict.FAIL
    ]
    assert [cell.text.en for cell in failing] == ["91.0 dB (minor)"]
