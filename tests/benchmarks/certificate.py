"""Time a worker's part in issuing documents: python -m tests.benchmarks.certificate

The peer is WeasyPrint by itself, on one line in the same font. It exits with 1 if a certificate takes 2 s.
"""

import statistics
import sys
import tempfile
import time
import warnings
from pathlib import Path

from labsite import setup

LIMIT_S, RUNS = 2, 7


def jobs():
    from weasyprint import HTML
    from weasyprint.text.fonts import FontConfiguration

    from apps.certificates import pdf, signing
    from tests.certificates import documents

    def issue(content):
        return lambda: signing.sign(pdf.render(content), documents.lab_keys())

    def one_line():
        page = "<style>@font-face {font-family: a; src: url(tocsin:serif)} p {font-family: a}</style>"
        page += "<p>型式認可書 Certificate</p>"
        document = HTML(string=page, url_fetcher=pdf.Fetcher()).render(font_config=FontConfiguration())
        return document.write_pdf(pdf_variant="pdf/a-3b")

    return {
        "WeasyPrint, one line, unsigned": one_line,
        "Certificate": issue(documents.certificate()),
        "Certificate, the largest": issue(documents.certificate(large=True)),
        "Test record": issue(documents.record()),
    }


def main():
    work, times = jobs(), {}
    for _run in range(RUNS + 1):
        for name, job in work.items():
            began = time.perf_counter()
            job()
            times.setdefault(name, []).append(time.perf_counter() - began)
    print(f"{'seconds':32}{'cold':>7}{'median':>8}{'longest':>9}")
    for name, (cold, *warm) in times.items():
        print(f"{name:32}{cold:7.2f}{statistics.median(warm):8.2f}{max(warm):9.2f}")
    return any(max(each[1:]) >= LIMIT_S for name, each in times.items() if name.startswith("Certificate"))


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "DSA is deprecated")
    with tempfile.TemporaryDirectory() as folder:
        setup.load_django(Path(folder))
        sys.exit(main())
