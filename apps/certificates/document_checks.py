"""What can be checked of one signed PDF without its raw data."""

from collections.abc import Iterator
from datetime import UTC, datetime

from apps.certificates.content import Content, Result, sha256_of
from apps.certificates.embedded import read_embedded
from apps.certificates.report import Report, Signed
from apps.certificates.signatures import SignatureError, SignedPdf, check_signature
from apps.certificates.signer_checks import Trust, check_document_signer
from apps.certificates.versions import LaterFormatError
from apps.standards.results import Evaluation, Figure, Verdict, rounded
from apps.text import InputError, Text

INTACT = Text("Intact: no signed byte has changed.", "完整：已簽署的內容未遭變更。")


def check_document(report: Report, pdf: bytes, trust: Trust, file: str = "") -> None:
    """Nothing in the file is parsed, or reported as its content, unless the signature holds."""
    try:
        signed = SignedPdf.split(pdf)
        signer = check_signature(signed.covered, signed.signature)
    except SignatureError as error:
        report.fail("signature", error.text, file)
        return
    report.add("signature", [], INTACT, file)
    if signed.surplus:
        text = Text(
            "The file has {size} bytes, but its signature covers only the first {signed}.",
            "檔案共 {size} 位元組，但簽章僅涵蓋前 {signed} 位元組。",
        )
        report.fail("coverage", text.format(size=len(pdf), signed=len(pdf) - signed.surplus), file)
        return
    report.add("coverage", [], Text("The signature covers the whole file.", "簽章涵蓋整份檔案。"), file)

    try:
        embedded = read_embedded(pdf)
    except InputError as error:
        # A later format is no fault of the file's, unless another fault has already condemned it.
        if isinstance(error, LaterFormatError) and report.valid:
            raise
        report.fail("data", error.text, file)
        return
    content = embedded.content
    proven_at = check_document_signer(report, signer, trust, embedded.signed_at, file)
    expired = signer.expires_at < datetime.now(UTC)
    report.signed.append(Signed(content, file, sha256_of(pdf), embedded.signed_at, proven_at, expired))
    well_formed = Text("Well-formed: {title} {number}.", "格式正確：{title} {number}。")
    report.add("data", [], well_formed.format(title=content.title, number=content.number), file)
    consistent = Text(
        "The verdicts of {n} results agree with their figures and limits.",
        "{n} 筆結果的判定與其數值及限值一致。",
    )
    report.add("verdicts", list(_contradictions(content)), consistent.format(n=len(content.results)), file)
    if content.lot:
        from apps.certificates.lot_checks import REDONE, lot_faults  # other PDFs need not wait for SciPy

        report.add(
            "lot", lot_faults(content, content.lot), REDONE.format(n=len(content.lot.draw.general)), file
        )


def about(result: Result, fault: Text) -> Text:
    return Text(
        "Run {run} ({method}, sample {sample}): {fault}.", "試驗 {run}（{method}，樣品 {sample}）：{fault}。"
    ).format(run=result.run, method=result.method_title, sample=result.sample, fault=fault)


def _contradictions(content: Content) -> Iterator[Text]:
    for result in content.results:
        evaluation = result.evaluation
        if evaluation.edition != content.specification.edition:
            yield about(
                result, Text("it was judged by another edition of the rules", "判定所用的規則版本不同")
            )
        for figure in evaluation.figures:
            if not _figure_holds(figure):
                fault = Text(
                    "the verdict or margin of {label} does not follow from its value and limit",
                    "{label}的判定或餘裕與其數值及限值不符",
                )
                yield about(result, fault.format(label=figure.label))
        if evaluation.verdict != _verdict_due(evaluation):
            yield about(result, Text("its verdict does not follow from its figures", "判定與各項數值不符"))


def _figure_holds(figure: Figure) -> bool:
    if isinstance(figure.value, bool):
        return figure.verdict == (Verdict.PASS if figure.value else Verdict.FAIL)
    if isinstance(figure.value, str) or figure.limit is None:
        return figure.verdict is None and figure.margin is None and figure.limit is None
    try:
        margin = figure.limit.margin(figure.value, figure.decimals)
        stated = None if figure.margin is None else rounded(figure.margin, figure.decimals)
    except (ArithmeticError, ValueError):  # a limit with no side, or more digits than any figure has
        return False
    passed = figure.limit.admits(figure.value, figure.decimals)
    return stated == margin and figure.verdict == (Verdict.PASS if passed else Verdict.FAIL)


def _verdict_due(evaluation: Evaluation) -> Verdict:
    if evaluation.reasons or not evaluation.figures:
        return Verdict.INVALID
    return Verdict.FAIL if any(f.verdict == Verdict.FAIL for f in evaluation.figures) else Verdict.PASS
