"""Opens every record of a kept laboratory, as its auditor: python -m tests.release.reading

Prints how many rows each table has.
"""

import io
import json

from labsite import setup


def read():
    from django.apps import apps
    from django.test import Client

    from apps.certificates.models import Certificate
    from apps.certificates.verification import verify
    from labsite.demo.cast import PASSWORD
    from tests.signing_in import code

    browser = Client(headers={"Host": "127.0.0.1"})
    browser.post("/account/sign-in/", {"login": "auditor@example.org", "password": PASSWORD})
    browser.post("/account/sign-in/code/", {"code": code()})
    models = apps.get_models(include_auto_created=True)
    for model in models:
        if hasattr(model, "get_absolute_url") and hasattr(model.objects, "visible_to"):
            # Runs and tests are many, and alike within a method.
            rows = model.objects.order_by("pk")
            rows = {getattr(getattr(row, "item", row), "method_key", row.pk): row for row in rows.reverse()}
            for row in rows.values():
                assert browser.get(row.get_absolute_url()).status_code == 200, row.get_absolute_url()
    trust = browser.get("/ca.pem").content
    for pk in Certificate.objects.filter(goes_with=None).values_list("pk", flat=True):
        report = verify(io.BytesIO(b"".join(browser.get(f"/certificates/{pk}/evidence/"))), trust)
        assert report.valid, [check for check in report.checks if not check.ok]
    return {m._meta.db_table: m._base_manager.count() for m in models if m._meta.app_label != "channels_lite"}


if __name__ == "__main__":
    setup.load_django(None)
    print(json.dumps(read()))
