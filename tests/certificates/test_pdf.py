import re
import socket
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO

import numpy as np
import pypdfium2
import pytest
import segno
from pyhanko.pdf_utils.reader import PdfFileReader
from weasyprint import HTML
from weasyprint.urls import FatalURLFetchingError

from apps.certificates.content import Content
from apps.certificates.grouping import grouped
from apps.certificates.pdf import Fetcher, render
from apps.certificates.printing import both
from apps.certificates.signing import sign
from apps.fonts import missing_glyphs
from apps.standards.method import Particular
from apps.text import InputError, Text
from tests.certificates.documents import certificate, changed, failures, lab_keys, record
from tests.standards.examples import CONE, typed

MARKUP = '<b>&amp;</b><img src="x">{{ content }}'


def squeezed(text):
    return "".join(text.split())


def pages(pdf):
    """The text of each page as an independent reader finds it, without spaces."""
    return [squeezed(page.get_textpage().get_text_range()) for page in pypdfium2.PdfDocument(pdf)]


def lacking(text, *phrases):
    return [phrase for phrase in phrases if squeezed(phrase) not in text]


@pytest.fixture(scope="module")
def issued():
    return sign(render(certificate()), lab_keys())


def eventful_record():
    """A few runs: one superseded, one invalid, one near its limit, one failed, and three with charts."""
    content = record(simulated=True)
    first, second, third = (result for result in content.results if result.method == "sound_pressure")
    curves = [result for result in content.results if result.method == "impedance"]

    def level(result, db, **fields):
        return changed(result, evaluation=typed(CONE, "sound_pressure", "tap1", level_db=db), **fields)

    noisy = typed(CONE, "sound_pressure", "tap1", background_db=94)
    results = [
        level(first, 80, run="RUN-OLD", superseded=Text("Wired to the wrong tap", "接錯抽頭")),
        changed(first, run="RUN-NOISY", evaluation=noisy, superseded=Text("Invalid", "量測無效")),
        level(first, 92.25, simulated=True),
        level(second, 91.94),
        third,
        changed(curves[0], files=[changed(curves[0].files[0], name="curve😀.csv")]),
        *curves[1:],
    ]
    return changed(content, results=results)


@pytest.fixture(scope="module")
def record_pages():
    return pages(render(eventful_record()))


def test_the_certificate_states_all_that_article_11_asks_on_one_page(issued):
    (page,) = pages(issued)
    assert not lacking(
        page,
        *("樣本音響股份有限公司", "Sample Acoustics Co., Ltd.", "新北市樣本街 88 號 8 樓", "王範例"),
        "00000000",
        "緊急廣播設備用揚聲器認可基準",
        *("中華民國 120 年 12 月 20 日", "20 December 2031"),
        *("SC-630", "2 W、8 Ω、L 級", "200–10000 Hz"),
        "始得銷售、陳列或設置使用",
        *("範例消防安全設備檢測中心", "桃園市範例路 1 號"),
        *("TA-115-0042", "Results: 33 passed", certificate().audit_head.sha256),
    )
    assert "NOTVALID" not in page


def test_it_is_a4_and_declares_pdf_a_3b_with_its_data_attached(issued):
    document = pypdfium2.PdfDocument(issued)
    assert document.get_page_size(0) == pytest.approx((595.3, 841.9), abs=0.1)
    attachment = document.get_attachment(0)
    assert attachment.get_name() == "tocsin.json"
    assert Content.model_validate_json(bytes(attachment.get_data())) == certificate()

    reader = PdfFileReader(BytesIO(issued))
    assert reader.input_version == (1, 7)
    assert reader.root["/AF"][0]["/AFRelationship"] == "/Source"
    metadata = reader.root["/Metadata"].data.decode()
    assert re.search(r'pdfaid:part(="|>)3', metadata)
    assert re.search(r'pdfaid:conformance(="|>)B', metadata)
    fonts = reader.root["/Pages"]["/Kids"][0]["/Resources"]["/Font"]
    assert {fonts[key]["/BaseFont"].split("+")[1] for key in fonts} == {"Tocsin-Sans", "Tocsin-Serif"}
    assert failures(issued, lab_keys().authority_pem) == {}


def test_the_printed_qr_code_is_that_of_the_status_address(issued):
    picture = pypdfium2.PdfDocument(issued)[0].render(scale=4, grayscale=True).to_numpy().squeeze()
    per_mm = picture.shape[1] / 210
    corner = (
        picture[round(220 * per_mm) : round(260 * per_mm), round(162 * per_mm) : round(190 * per_mm)] < 128
    )
    rows, columns = np.nonzero(corner)
    expected = np.array(segno.make_qr(certificate().status_url, error="m").matrix, dtype=bool)
    centres = ((np.arange(len(expected)) + 0.5) * np.ptp(columns) / len(expected)).astype(int)
    assert np.array_equal(corner[np.ix_(rows.min() + centres, columns.min() + centres)], expected)


def test_long_names_and_markup_stay_text_inside_the_page():
    base = certificate()
    content = certificate(
        demo=True,
        number=MARKUP,
        holder=changed(base.holder, name=Text("W" * 200, "很長的公司名稱" * 14), person_in_charge=MARKUP),
        product=changed(base.product, model="M" * 100),
        particulars=[*base.particulars, Particular(Text(MARKUP, "項目"), Text.plain("x" * 200))],
    )
    pdf = render(content)
    (text,) = pages(pdf)
    assert not lacking(
        text, "W" * 200, "M" * 100, "x" * 200, "很長的公司名稱" * 14, "示範文件", "DEMONSTRATION"
    )
    assert text.count(squeezed(MARKUP)) == 4  # the number is in the footer too

    page = pypdfium2.PdfDocument(pdf)[0].get_textpage()
    assert max(page.get_charbox(index)[2] for index in range(page.count_chars())) < 595 - 30


def test_a_missing_glyph_is_refused_by_name():
    assert missing_glyphs("王😀小𠀀明😀\n≥ 8 Ω") == "😀𠀀"
    holder = changed(certificate().holder, person_in_charge="王𠀀")
    with pytest.raises(InputError, match=r"U\+20000"):
        render(certificate(holder=holder))


def test_the_renderer_reads_no_file(tmp_path):
    (tmp_path / "style.css").write_text("p { color: red }")
    page = f'<link rel="stylesheet" href="{(tmp_path / "style.css").as_uri()}">'
    with pytest.raises(FatalURLFetchingError):
        HTML(string=page, url_fetcher=Fetcher()).render()


def test_the_renderer_opens_no_connection():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        with pytest.raises(FatalURLFetchingError):
            HTML(
                string=f'<img src="http://127.0.0.1:{server.getsockname()[1]}/">', url_fetcher=Fetcher()
            ).render()
        with pytest.raises(BlockingIOError):
            server.accept()


def test_threads_each_get_their_own_document():
    numbers = ["TA-1", "TA-2"]
    with ThreadPoolExecutor(2) as threads:
        pdfs = list(threads.map(lambda number: render(certificate(number=number)), numbers))
    assert [re.findall(r"TA-\d", pages(pdf)[0])[0] for pdf in pdfs] == numbers


def test_the_first_page_of_the_record_follows_annex_2_line_by_line(record_pages):
    lines = (
        "申請者 廠牌 型式 型號 試驗日期 試驗室溫 相對濕度 試驗者 會同者 試驗項目 1、音壓試驗 2、音響功率試驗 "
        "3、指向特性區分 4、頻率特性試驗 5、阻抗特性試驗 6、耐熱性試驗 7、環境溫度試驗 8、連續鳴動試驗 "
        "9、絕緣阻抗試驗 10、耐電壓試驗 11、構造・標示檢查 備考"
    )
    assert re.search(".*".join(lines.split()), record_pages[0])
    assert not lacking(record_pages[0], "115 年 12 月 14 日至 115 年 12 月 18 日", "22.5 ~ 23.5 ℃", "張會同")


def test_every_page_of_a_record_has_its_number_and_the_simulated_mark(record_pages):
    assert len(record_pages) > 2
    for number, page in enumerate(record_pages, 1):
        assert not lacking(page, "TR-115-0042", f"Page {number} of {len(record_pages)}")
        assert page.count("SIMULATEDDATA") == 2  # the banner, and across the page


def test_the_record_prints_each_result_with_what_it_rests_on(record_pages):
    text, results = "".join(record_pages[1:]), eventful_record().results
    assert not lacking(
        text,
        "92.3 dB ≥ 92.0 dB ▲ +0.3 ±0.8 合格 Pass",
        "91.9 dB ≥ 92.0 dB ▲ -0.1 ±0.8 不合格 Fail",
        "closer to its limit than its expanded uncertainty",
        "Superseded, not counted: 接錯抽頭",
        results[1].evaluation.reasons[0].zh,
        "Results: 5 passed, 1 failed, 2 superseded",
        "2026-12-15 00:30",  # 16:30 UTC on the 14th
        "壹、四",
        "頻率 Frequency (Hz)",
        "curve[U+1F600].csv",
        *(result.measurement_sha256 for result in results),
        *(file.sha256 for result in results for file in result.files),
    )


def test_samples_share_a_chart_but_a_superseded_run_has_its_own():
    curves = [result for result in record().results if result.method == "impedance"]
    old = changed(curves[0], run="RUN-OLD", superseded=Text("Repeated", "重測"))
    (group,) = grouped([old, *curves])
    own, shared = group.charts
    assert "RUN-OLD, superseded" in own.title.en
    lines = {curve.name.en: curve.y for curve in shared.curves if curve.style == "line"}
    assert lines == {f"No. {result.sample}": result.evaluation.charts[0].curves[0].y for result in curves}
    assert any(curve.style == "limit" for curve in shared.curves)


def test_words_that_differ_only_in_punctuation_are_printed_once():
    assert both(Text("1 W: 8 Ω", "1 W：8 Ω")) == "1 W: 8 Ω"
    assert both(Text("", "<範例>")) == "&lt;範例&gt;"
    assert "Good" in both(Text("Good", "良"))
