"""The full data set and its tenth, each kept in a PostgreSQL cluster and a data folder of its own.

    python -m tests.scale.sets [full] [tenth]

makes them anew, in the folder that SCALE_SETS names, or else in `tocsin-scale` among the temporary files.
"""

import argparse
import fcntl
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.hardware_agent.bench import ROOT
from tests.production import compose
from tests.production.services import PrivatePostgres

FOLDER = Path(os.environ.get("SCALE_SETS") or Path(tempfile.gettempdir(), "tocsin-scale")).resolve()
FRACTIONS = {"full": 1, "tenth": 0.1}
_DATABASE = "tocsin"
_HASTY = ["fsync=off", "wal_level=minimal", "max_wal_senders=0", "shared_buffers=1GB", "autovacuum=off"]


class _KeptPostgres(PrivatePostgres):
    def __init__(self, folder, *options):
        super().__init__(*options)
        self.folder = folder

    def __enter__(self):
        if not self.folder.exists():
            self.folder.mkdir(parents=True)
            self.prepare()
        self.start()
        return self

    def __exit__(self, *exception):
        self.process.send_signal(signal.SIGINT)  # a clean shutdown, so that the files can be copied
        self.process.wait()


@contextmanager
def _alone(name):
    FOLDER.mkdir(parents=True, exist_ok=True)
    with (FOLDER / f"{name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield FOLDER / name


def _environment(folder, postgres):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("TOCSIN_", "DJANGO_"))}
    places = {"TOCSIN_DATA": str(folder / "data"), "TOCSIN_DATABASE_URL": postgres.url(_DATABASE)}
    return inherited | places | {"TOCSIN_DEMO": "true"}  # for the simulated benches of a load trial


def exists(name):
    return (FOLDER / name / "summary").exists()


def summary(name):
    return (FOLDER / name / "summary").read_text().strip()


def make(name):
    with _alone(name) as folder:
        shutil.rmtree(folder, ignore_errors=True)
        with _KeptPostgres(folder / "postgres", *(f"--{setting}" for setting in _HASTY)) as postgres:
            postgres.database(_DATABASE)
            command = [sys.executable, "-m", "tests.scale.generate", "--fraction", str(FRACTIONS[name])]
            made = subprocess.check_output(command, cwd=ROOT, env=_environment(folder, postgres), text=True)
        (folder / "summary").write_text(made)


@contextmanager
def served(name):
    """Start the set's own PostgreSQL, and give the environment of a Tocsin that uses it."""
    with _alone(name) as folder, _KeptPostgres(folder / "postgres", *compose.postgres_tuning()) as postgres:
        yield _environment(folder, postgres)


class CopiedPostgres(PrivatePostgres):
    """A throw-away server with a copy of a set as its database `tocsin`. `data` becomes its data folder."""

    def __init__(self, name, data, *options):
        super().__init__(*options)
        self.name, self.data = name, data

    def prepare(self):
        assert exists(self.name), f"Make the set first: python -m tests.scale.sets {self.name}"
        with _alone(self.name) as kept:
            subprocess.run(["cp", "-a", f"{kept}/postgres/.", self.folder], check=True)
            shutil.copytree(
                kept / "data", self.data, ignore=shutil.ignore_patterns("raw"), dirs_exist_ok=True
            )
            subprocess.run(["cp", "-al", kept / "data" / "raw", self.data], check=True)  # they never change


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="name", help="full or tenth; without a name, both")
    names = parser.parse_args().names or list(FRACTIONS)
    if unknown := set(names) - set(FRACTIONS):
        parser.error(f"there is no set named {min(unknown)}")
    for name in names:
        make(name)
        print(f"{name}: {summary(name)}")
