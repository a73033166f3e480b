"""Fill an empty laboratory with fifteen years of synthetic records. docs/performance.md describes them.

    python -m tests.scale.generate --fraction 0.1

It writes to the database and the data folder that the TOCSIN_ variables name. Its users are those of
`tests.lab.Lab`, of whom `maker` is the large manufacturer, and maker2@example.org and so on.
"""

import argparse
import sys
from unittest import mock

from labsite import setup


def generate(fraction, seed):
    from django.db import connection, transaction
    from django.utils import timezone

    from apps.accounts.models import User
    from tests.lab import Lab
    from tests.scale import cases, loading, population, stamping

    if User.objects.exists():
        sys.exit("This laboratory has users already. Name an empty database.")
    with transaction.atomic():
        with mock.patch.object(timezone, "now", return_value=timezone.now() - population.SPAN):
            lab = Lab()
        size = population.Size().times(fraction)
        stamping.fill(lab, cases.Cases(lab), size, seed=seed, around=loading.indexes_aside)
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE" if connection.vendor == "postgresql" else "ANALYZE")


def summary():
    from django.apps import apps

    labels = ["applicants.Company", "products.Product", "lots.Lot", "testruns.Run"]
    labels += ["certificates.Certificate", "core.Notice", "core.AuditEntry"]
    return ", ".join(f"{apps.get_model(label).objects.count():,} {label}" for label in labels)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--fraction", type=float, default=1, help="of 500 companies and 100,000 lots")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    setup.load_django(None)
    setup.migrate()
    generate(arguments.fraction, arguments.seed)
    print(summary())
