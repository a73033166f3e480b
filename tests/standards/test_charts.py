import re
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import pytest

from apps.standards.charts import LIMIT, save, svg
from apps.standards.results import Chart, Curve
from apps.text import InputError, Text
from tests.core.markup import inline_code

HOSTILE = r'_$\frac{$ <script> & id="x" url(#y)'


def chart(axes="linear", name="Level", y=(80, 90, 85)):
    curves = [
        Curve(name=Text(f"{name} {style}", f"量測 {style}"), x=[10, 45, 90], y=y, style=style)
        for style in ("line", "limit", "reference", "points", "bars")
    ]
    labels = {"x_label": Text("Across", "橫軸"), "y_label": Text("Up (dB)", "縱軸")}
    return Chart(title=Text(name, "標題"), axes=axes, curves=curves, **labels)


def words(drawn):
    return [element.text.strip() for element in ElementTree.fromstring(drawn).findall(".//{*}text")]


@pytest.mark.parametrize("axes", ["linear", "log-x", "log-log", "polar"])
def test_words_stay_text_in_the_language_asked(axes):
    drawn = svg(chart(axes), "zh-Hant")
    assert {"標題", "縱軸", "量測 limit"} <= set(words(drawn))
    assert drawn.startswith("<svg")
    assert 'width="100%"' in drawn
    assert "DejaVu" not in drawn
    assert not inline_code(drawn)
    assert f'stroke="{LIMIT}"' in drawn


def test_a_users_words_are_neither_markup_nor_mathematics():
    drawn = svg(chart(name=HOSTILE), "en")
    assert {HOSTILE, f"{HOSTILE} line"} <= set(words(drawn))
    assert "<script" not in drawn


def test_charts_drawn_at_once_match_those_drawn_alone_and_share_no_id():
    charts = [chart(y=(80, 90, last)) for last in (70, 75, 85)]
    with ThreadPoolExecutor(3) as pool:
        drawn = list(pool.map(lambda one: svg(one, "en"), charts))
    assert drawn[0] == svg(charts[0], "en")
    ids = re.findall(r' id="([^"]+)"', "".join(drawn))
    assert len(ids) == len(set(ids))
    assert set(re.findall(r'(?:url\(|href=")#([^")]+)', "".join(drawn))) == set(ids)


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF"), ("a.svg", b"<?xml")])
def test_the_name_picks_the_format(tmp_path, name, start):
    save(chart(), tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize("name", ["a.docx", "missing/a.svg"])
def test_a_chart_that_cannot_be_saved_names_the_file(tmp_path, name):
    with pytest.raises(InputError, match=name):
        save(chart(), tmp_path / name)
