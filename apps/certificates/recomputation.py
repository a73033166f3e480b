"""Judge a document's measurements again, and say where it states something else.

Wording and charts are not compared, so that a later release may improve them.
"""

import math
import re
from collections.abc import Iterator

from apps.certificates.content import Content, Record, Result, Specification
from apps.certificates.document_checks import about
from apps.certificates.versions import parse
from apps.standards.evaluation import evaluate, specification
from apps.standards.families import by_edition
from apps.standards.method import Load, Measurement, Outcome
from apps.standards.results import Evaluation, Figure, Table, Verdict, rounded
from apps.text import InputError, Text

# Processors differ in their last bits. As a share of the last printed digit, this much is no difference.
TOLERANCE = 0.01
NOTHING = Text("nothing", "無")


class Recomputation:
    """Evaluates each measurement once, although a certificate and its record both carry it."""

    def __init__(self, load: Load) -> None:
        self.load = load
        self.evaluations: dict[tuple[str, str, str], Evaluation] = {}

    def faults(self, content: Content) -> Iterator[Text]:
        for result in content.results:
            try:
                for difference in self._differences(content.specification_of(result), result):
                    yield about(result, difference)
            except Exception as error:  # whatever stops it, the result stays unconfirmed
                text = Text("it cannot be recomputed: {why}", "無法重新計算：{why}")
                yield about(result, text.format(why=why(error)))
        if content.record:
            yield from _form_faults(content, content.record)

    def _differences(self, declared: Specification, result: Result) -> Iterator[Text]:
        measurement = parse(Measurement, self.load(result.measurement_sha256))
        yield from _mislabelled(result, measurement)
        key = declared.edition, declared.sha256, result.measurement_sha256
        if key not in self.evaluations:
            self.evaluations[key] = evaluate(
                by_edition(declared.edition), declared.values, measurement, self.load
            )
        stated, due = result.evaluation, self.evaluations[key]

        if [figure.key for figure in stated.figures] != [figure.key for figure in due.figures]:
            yield Text("it lists other figures than the data gives", "所列數值項目與重新計算者不同")
        else:
            for stated_figure, due_figure in zip(stated.figures, due.figures, strict=True):
                yield from _figure_differences(stated_figure, due_figure)
        if stated.verdict != due.verdict:
            yield _differs(Text("the verdict", "判定"), stated.verdict, due.verdict)
        if stated.conditions != due.conditions:
            yield _differs(Text("the room's state", "試驗室環境"), stated.conditions, due.conditions)


def why(error: Exception) -> Text:
    text = error.text if isinstance(error, InputError) else Text.plain(type(error).__name__)
    return Text(text.en.rstrip("."), text.zh.rstrip("。"))


def _mislabelled(result: Result, measurement: Measurement) -> Iterator[Text]:
    job = measurement.job
    if (result.method, result.case, result.source) != (
        measurement.method,
        measurement.case,
        measurement.source,
    ):
        yield Text(
            "its measurement is of another method, case or source", "其量測屬於其他試驗項目、條件或資料來源"
        )
    named = {file.sha256 for file in measurement.files} | {
        file.sha256 for file in (job.files() if job else ())
    }
    if {file.sha256 for file in result.files} != named:
        yield Text("it lists other raw files than its measurement does", "所列原始檔案與量測所載者不同")
    if job and job.bench.simulated and not result.simulated:
        yield Text("it came from a simulator, but does not say so", "數據來自模擬器，卻未標示")


def _figure_differences(stated: Figure, due: Figure) -> Iterator[Text]:
    """Only the first: a wrong value brings a wrong margin with it."""
    aspects: list[tuple[Text, object, object]] = [
        (Text("{label}", "{label}"), stated.printed(), due.printed()),
        (Text("the limit of {label}", "{label}的限值"), _limit(stated), _limit(due)),
        (
            Text("the margin of {label}", "{label}的餘裕"),
            _printed(stated.margin, stated),
            _printed(due.margin, due),
        ),
        (Text("the verdict of {label}", "{label}的判定"), stated.verdict, due.verdict),
        (Text("the defect class of {label}", "{label}的缺點等級"), stated.defect, due.defect),
        (Text("the near-limit flag of {label}", "{label}的接近限值標示"), stated.near_limit, due.near_limit),
    ]
    for aspect, one, other in (
        (Text("the unrounded {label}", "{label}的未修約值"), stated.value, due.value),
        (Text("the uncertainty of {label}", "{label}的不確定度"), stated.uncertainty, due.uncertainty),
    ):
        if not _close(one, other, due):
            aspects.append((aspect, one, other))
    for aspect, said, found in aspects:
        if said != found:
            yield _differs(aspect.format(label=due.label), said, found)
            return


def _limit(figure: Figure) -> str | None:
    if figure.limit is None:
        return None
    return figure.limit.printed(figure.decimals) + (" (exclusive)" if figure.limit.exclusive else "")


def _printed(value: float | None, figure: Figure) -> str | None:
    return None if value is None else str(rounded(value, figure.decimals))


def _close(one: object, other: object, figure: Figure) -> bool:
    if not (isinstance(one, float) and isinstance(other, float)):
        return one == other
    near = math.isclose(one, other, abs_tol=TOLERANCE * 10.0**-figure.decimals)
    return near and _printed(one, figure) == _printed(other, figure)


def _differs(what: Text, stated: object, due: object) -> Text:
    return Text(
        "{what} is stated as {stated}, but the data gives {due}", "{what}記載為 {stated}，重新計算為 {due}"
    ).format(what=what, stated=NOTHING if stated is None else stated, due=NOTHING if due is None else due)


def _form_faults(content: Content, record: Record) -> Iterator[Text]:
    if record.confirmed is None:
        return
    outcomes = [Outcome(r.sample, r.method, r.case, r.evaluation) for r in content.results if r.stands]
    try:
        family = by_edition(content.specification.edition)
        _, spec = specification(family, content.specification.values)
        due = family.record(spec, outcomes, record.confirmed)
    except Exception as error:  # as for a result
        text = Text("The form of {number} cannot be rebuilt: {why}.", "無法重建 {number} 的紀錄表：{why}。")
        yield text.format(number=content.number, why=why(error))
        return
    if form_entries(record.form) != form_entries(due):
        text = Text(
            "The form of {number} does not agree with its results.", "{number} 的紀錄表與其試驗結果不符。"
        )
        yield text.format(number=content.number)


def form_entries(form: Table) -> list[tuple[list[str], Verdict | None]]:
    """The numbers and the verdict of each filled-in cell."""
    cells = (cell for row in form.rows for cell in row if not cell.heading)
    return [
        (re.findall(r"-?\d+(?:\.\d+)?", f"{cell.text.zh} {cell.text.en}"), cell.verdict) for cell in cells
    ]
