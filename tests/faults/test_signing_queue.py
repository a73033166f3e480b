"""Each document gets one signed PDF, whatever happens to the workers."""

from datetime import timedelta

import pytest
from django.utils import timezone

from apps.certificates import services, tasks
from apps.certificates.models import Rendering, SignedPdf
from apps.core import store
from apps.core.models import AuditEntry


class Killed(BaseException):
    pass


def test_a_crash_a_failure_and_a_slow_worker_leave_one_pdf_each(lab, monkeypatch):
    lab.approved()
    first, second = Rendering.objects.order_by("pk").values_list("pk", flat=True)
    clock, tried = [timezone.now()], []
    monkeypatch.setattr(timezone, "now", lambda: clock[0])

    def wait(seconds):
        clock[0] += timedelta(seconds=seconds)

    def work(pk, pdf_of):
        def sign(certificate, **_options):
            tried.append(certificate.pk)
            return pdf_of(certificate.pk)

        monkeypatch.setattr(services, "_signed_pdf", sign)
        tasks.render(pk)

    def die(_pk):
        raise Killed

    with pytest.raises(Killed):
        work(second, die)

    def fail_slowly(pk):
        if pk == second:
            return b"signed"
        wait(60)
        if len(tried) == 5:
            raise Killed
        raise OSError("no font")

    with pytest.raises(Killed):
        work(first, fail_slowly)
    assert tried == [second, first, first, second, first]
    assert Rendering.objects.get().problem == "no font"

    def overtaken(pk):
        wait(60)
        monkeypatch.setattr(services, "_signed_pdf", lambda *_, **__: b"the quicker worker's")
        services.render(pk)
        return b"the slower worker's"

    wait(60)
    work(first, overtaken)
    assert store.load(SignedPdf.objects.get(pk=first).blob_id) == b"the quicker worker's"
    assert AuditEntry.objects.filter(action="certificate.signed").count() == 2
    assert not Rendering.objects.exists()
