"""The manual's trial site as plain processes, on a PostgreSQL and a Redis of its own."""

import json
import os
import re
import secrets
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import httpx
import psycopg

from labsite import processes
from tests.hardware_agent.bench import ROOT, environment, until
from tests.production import compose
from tests.production.services import PrivatePostgres, PrivateRedis
from tests.scale import sets

SLOW_MS = 10  # PostgreSQL logs each statement that takes longer
_PASSPHRASE = secrets.token_hex(16)
_LOCK_WAIT = re.compile(r'duration: ([\d.]+) ms .*FROM "core_audithead" .* FOR UPDATE')


class System:
    """Empty, or with a copy of the set named in `records`.

    `start` and `kill` take the name of a process, "PostgreSQL" or "Redis".
    """

    def __init__(self, folder, workers=1, records=None):
        folder.mkdir(parents=True)
        self.folder, self.data, self.port = folder, folder / "data", processes.free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.public_url = "https://lab.example.org"  # only ever a header, as behind a proxy
        self.records, tuning = records, compose.postgres_tuning()
        self.postgres = (
            sets.CopiedPostgres(records, self.data, *tuning) if records else PrivatePostgres(*tuning)
        )
        self.redis = PrivateRedis("--save", "")
        self.servers = {"PostgreSQL": self.postgres, "Redis": self.redis}
        self.commands = {
            "site": ["run", "site", "--port", str(self.port)],
            "scheduler": ["run", "scheduler"],
            **{f"worker {n}": ["run", "worker"] for n in range(1, workers + 1)},
        }
        self.running = {}

    def __enter__(self):
        with ExitStack() as stack:
            for server in self.servers.values():
                stack.enter_context(server)
            stack.callback(self.stop)
            self.database = self.postgres.url("tocsin") if self.records else self.postgres.database()
            self._stack = stack.pop_all()
        self.environment = {
            k: v for k, v in environment().items() if not k.startswith(("TOCSIN_", "DJANGO_"))
        }
        self.environment |= {
            "TOCSIN_DATA": str(self.data),
            "TOCSIN_URL": self.public_url,
            "TOCSIN_DEMO": "true",  # for the simulated benches. The next three are production's defaults
            "TOCSIN_LOG_FORMAT": "json",
            "TOCSIN_LOG_LEVEL": "info",
            "TOCSIN_SITE_PROCESSES": "2",
            "TOCSIN_DATABASE_URL": self.database,
            "TOCSIN_REDIS_URL": self.redis.url,
            "TOCSIN_BACKUP_PASSPHRASE": _PASSPHRASE,
        }
        return self

    def __exit__(self, *exception):
        self._stack.close()

    def python(self, module, *arguments, **variables):
        """Run a module to its end with this system's settings, and give what it prints."""
        command = [sys.executable, "-m", module, *map(str, arguments)]
        done = subprocess.run(
            command, cwd=ROOT, env=self.environment | variables, capture_output=True, text=True
        )
        assert done.returncode == 0, f"{module} {arguments}: {done.stderr[-3000:]}"
        return done.stdout

    def tocsin(self, *arguments):
        return self.python("labsite.cli", *arguments)

    @contextmanager
    def connection(self):
        with psycopg.connect(self.database, autocommit=True) as connection:
            yield connection

    def value(self, query, *parameters):
        with self.connection() as connection:
            return connection.execute(query, parameters or None).fetchone()[0]

    def start_all(self):
        with self.connection() as connection:
            connection.execute(f"ALTER SYSTEM SET log_min_duration_statement = {SLOW_MS}")
            connection.execute("SELECT pg_reload_conf()")
        for name in sorted(self.commands, key=lambda name: name == "site"):
            self.start(name)

    def start(self, name):
        if name in self.servers:
            self.servers[name].start()
            return
        with (self.folder / f"{name}.log").open("a") as log:
            self.running[name] = process = subprocess.Popen(
                [sys.executable, "-m", "labsite.cli", *self.commands[name]],
                cwd=ROOT,
                env=self.environment,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        if name == "site":
            until(lambda: process.poll() is not None or self._ready(), "the site")
            assert process.poll() is None, (self.folder / "site.log").read_text()[-3000:]

    def _ready(self):
        try:
            return httpx.get(f"{self.url}/health/ready", trust_env=False).is_success
        except httpx.TransportError:
            return False

    def kill(self, name):
        """With SIGKILL, and with all its children."""
        if name in self.servers:
            self.servers[name].kill()
            return
        process = self.running.pop(name)
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()

    def stop(self):
        for name in list(self.running):
            self.kill(name)

    def died(self):
        return [name for name, process in self.running.items() if process.poll() is not None]

    def logged_errors(self):
        """(Process, entry) for each, and for each traceback that went round the logger."""
        for path in sorted(self.folder.glob("*.log")):
            for line in path.read_text().splitlines():
                if line.startswith("Traceback"):
                    yield path.stem, {"message": line}
                elif line.startswith("{") and line.endswith("}"):
                    entry = json.loads(line)
                    if entry["level"].lower() in ("error", "critical"):
                        yield path.stem, entry

    def lock_waits_ms(self):
        """Those for the audit lock that were longer than SLOW_MS, as PostgreSQL timed them."""
        return [float(ms) for ms in _LOCK_WAIT.findall((self.postgres.folder / "log").read_text())]
