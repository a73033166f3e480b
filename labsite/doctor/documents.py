"""Whether documents can be printed and signed, and whether those that were issued still verify."""

import io
from collections.abc import Iterator

from apps.certificates import key_services, keys, verification
from apps.certificates.content import Content
from apps.certificates.models import Certificate, Rendering, SignedPdf
from apps.certificates.signer_checks import Trust
from apps.certificates.trust import read_trust
from apps.core import store
from apps.text import InputError
from labsite import setup
from labsite.backup import progress
from labsite.doctor import Found

_SPECIMEN = "型式認可證書 Tocsin 8 Ω"


def fonts() -> Found:
    """Sets a line in each typeface, and looks at which one the PDF then holds."""
    setup.require_pango()
    from fontTools.ttLib import TTFont
    from weasyprint import HTML
    from weasyprint.text.fonts import FontConfiguration

    from apps.certificates import pdf

    names, faults = [], []
    for url, path in pdf.FONTS.items():
        if not path.is_file():
            faults.append(f"{path} is missing. Install Tocsin again.")
            continue
        page = f"<style>@font-face {{font-family: own; src: url({url})}} p {{font-family: own}}</style>"
        document = HTML(string=f"{page}<p>{_SPECIMEN}</p>", url_fetcher=pdf.Fetcher()).render(
            font_config=FontConfiguration()
        )
        document.write_pdf(full_fonts=True, uncompressed_pdf=True)
        if [font.file_content for font in document.fonts.values()] != [path.read_bytes()]:
            faults.append(f"{path} cannot print Chinese and English. Install Tocsin again.")
            continue
        with TTFont(path, lazy=True) as font:
            names.append(font["name"].getBestFamilyName())
    return Found(f"Pango sets Chinese and English in {' and '.join(names)}.", faults)


def signing_keys() -> Found:
    findings = key_services.health()
    fine, faults, warnings = (
        [each.text.en for each in findings if each.level == level] for level in ("ok", "error", "warning")
    )
    return Found(" ".join(fine), faults, warnings)


def certificates() -> Found:
    """As `tocsin verify` would, trusting this laboratory's keys and no others."""
    signed = SignedPdf.objects.order_by("pk")
    last, count, faults = signed.values_list("pk", flat=True).last() or 0, 0, []
    pem = keys.trust_pem(key_services.folder())
    trust = Trust(read_trust(pem) if pem else [], None)
    rows = signed.filter(pk__lte=last).values_list("certificate__number", "blob", "certificate__content_blob")
    for number, pdf, content in progress.shown(rows.iterator(), "certificates", rows.count()):
        count += 1
        try:
            if fault := next(_faults(number, pdf, content, trust), None):
                faults.append(f"{number}: {fault}")
        except store.DamagedError as error:
            faults.append(f"{number}: {error}")
        except InputError as error:
            faults.append(f"{number}: {error.text.en}")
    forgotten = Certificate.objects.filter(pdf=None, rendering=None).values_list("number", flat=True)
    faults += [f"{number} has no PDF, and none is being made." for number in forgotten]
    stuck = Rendering.objects.exclude(problem="").values_list("certificate__number", "problem")
    return Found(
        f"{count} signed documents verify. {Rendering.objects.count()} are waiting to be signed.",
        faults,
        [f"{number} cannot be signed yet: {problem}" for number, problem in stuck],
    )


def _faults(number: str, pdf: str, content: str, trust: Trust) -> Iterator[str]:
    report = verification.verify_under(io.BytesIO(store.load(pdf)), trust)
    yield from (check.detail.en for check in report.checks if not check.ok)
    issued = Content.model_validate_json(store.load(content))
    if report.documents != [issued] or issued.number != number:
        yield "Its PDF does not say what was issued."
