"""Keep what this release makes, for every later one to open: python -m tests.release.make

It plays some of the demo's stories. The keys that it keeps protect nothing else.
"""

import os
import shutil
import sys
import tarfile
import tempfile
from pathlib import Path

from apps import __version__
from labsite import setup
from tests.hardware_agent import steps
from tests.hardware_agent.bench import Bench
from tests.release import kept


def _play(bench):
    """Every family and a lot, with few recordings, since those are large."""
    from labsite.demo import cast
    from labsite.demo.stage import Stage, in_the_past
    from labsite.demo.stories import laboratory, lots, loudspeakers, noise, people, visual_alarms

    with in_the_past(days=30) as calendar:
        stage = Stage(cast.assemble(bench.url, bench.token), calendar)
        laboratory.equipped(stage)
        laboratory.checked(stage)
        application, order = loudspeakers.received(stage, stage.cast.manufacturer, loudspeakers.CEILING)
        stage.measure(
            list(order.items.filter(sample__position=1, method_key__in=("sound_pressure", "impedance")))
        )
        stage.type_in(
            list(order.items.filter(result=None)),
            lambda item: {"level_db": 94.6, **loudspeakers.usual_readings(item)},
        )
        stage.hand_in(order)
        stage.approve(application, order)
        for story in (lots.past_lots, lots._approved(95.2), visual_alarms.approved, people.company_grows):
            story(stage)
        heard = {"lpa_db": 30.1, "lpai_db": 31.0, "audible": "no", "seconds": 30}
        stage.measure = lambda items: stage.type_in(items, lambda item: heard)
        for story in (noise.reported, noise.waiting, lots.on_the_tablet):
            story(stage)


def _finish(folder, target):
    from apps.accounts.models import User
    from apps.accounts.services import issue_token
    from apps.certificates import key_services, services
    from apps.certificates.models import Certificate
    from apps.core import notifying, store
    from labsite.backup.making import back_up
    from tests import signing_in

    for number, pk in enumerate(Certificate.objects.order_by("pk").values_list("pk", flat=True)):
        if number == 2:
            key_services.rotate()
        services.render(pk)
    notifying.follow_trail()
    signing_in.enrol(auditor := User.objects.get(email="auditor@example.org"))
    issue_token(actor=auditor, name="kept")
    back_up(folder / "backups", passphrase=kept.PASSPHRASE)
    shutil.rmtree(folder / "backups/raw")  # the same files as the data folder's
    certificate = Certificate.objects.earliest("id")
    (target / "certificate.pdf").write_bytes(store.load(certificate.pdf.blob_id))
    (target / "bundle.zip").write_bytes(b"".join(services.bundle_of(certificate)))
    (target / "ca.pem").write_bytes(key_services.trust_file())


def make(folder, target):
    for name in [name for name in os.environ if name.startswith("TOCSIN_")]:
        del os.environ[name]
    os.environ["TOCSIN_DEMO"] = "true"
    setup.load_django(folder / "data")
    setup.migrate()

    from django.db import connection

    from labsite.demo import seed
    from tests.release import interface

    with Bench(folder / "bench", devices=seed.DEVICES) as bench:
        _play(bench)
        bench.submit("kept", [steps.mount(), steps.record(seconds=1), steps.ask()])
        bench.wait("kept")
    shutil.copytree(folder / "bench/journal", folder / "journal", ignore=shutil.ignore_patterns("reserve"))
    _finish(folder, target)
    connection.close()
    with tarfile.open(target / "laboratory.tar.xz", "w:xz") as archive:
        for name in ("data/tocsin.sqlite3", "data/keys", "data/raw", "backups", "journal"):
            archive.add(folder / name, name)
    (target / "promised.json").write_text(interface.as_json(), "utf-8")


if __name__ == "__main__":
    if __version__ in kept.RELEASES:
        sys.exit(f"{__version__} is kept already. Raise the version first.")
    (target := kept.HERE / __version__).mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        make(Path(folder), target)
