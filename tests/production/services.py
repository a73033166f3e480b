"""PostgreSQL and Redis servers of a test's own, which it may kill."""

import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import psycopg
import pytest
import redis

from labsite import processes
from tests.hardware_agent.bench import until


def program(name):
    """Debian keeps PostgreSQL's server programs off the PATH."""
    found = shutil.which(name) or max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default=None)
    if found is None:
        assert not os.environ.get("CI"), f"{name} is not installed"
        pytest.skip(f"{name} is not installed")
    return str(found)


class _Server:
    user = None

    def __init__(self, *options):
        self.options, self.port, self.process = options, processes.free_port(), None

    def __enter__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="tocsin-server-"))
        try:
            self.prepare()
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception):
        if self.process:
            self.stop()
        shutil.rmtree(self.folder)

    def prepare(self):
        pass

    def start(self):
        log = self.folder / "log"
        with log.open("a") as file:
            self.process = subprocess.Popen(
                self.command(), cwd=self.folder, user=self.user, stdout=file, stderr=file
            )
        until(lambda: self.process.poll() is not None or self.answers(), type(self).__name__)
        assert self.process.poll() is None, log.read_text()

    def stop(self):
        self.process.send_signal(signal.SIGQUIT)
        self.process.wait()
        self.process = None

    def kill(self):
        """End the server and its children at once, as a power cut would."""
        pid = self.process.pid
        os.kill(pid, signal.SIGSTOP)
        for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
            os.kill(int(child), signal.SIGKILL)
        self.process.kill()
        self.process.wait()
        self.process = None


class PrivatePostgres(_Server):
    user = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root

    def prepare(self):
        command = [program("initdb"), "-U", "tocsin", "-A", "trust", "-E", "UTF8", "--locale=C.UTF-8"]
        if self.user:
            shutil.chown(self.folder, self.user)
        subprocess.run(
            [*command, "--no-sync", "data"], cwd=self.folder, user=self.user, check=True, capture_output=True
        )

    def command(self):
        listening = ["-h", "127.0.0.1", "-p", str(self.port), "-k", ""]
        return [program("postgres"), "-D", "data", *listening, *self.options]

    def url(self, name):
        return f"postgres://tocsin@127.0.0.1:{self.port}/{name}"

    def answers(self):
        try:
            psycopg.connect(self.url("postgres")).close()
        except psycopg.OperationalError:
            return False
        return True

    def database(self, name="tocsin"):
        """Make an empty database, and give its URL."""
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f'CREATE DATABASE "{name}"')
        return self.url(name)


class PrivateRedis(_Server):
    def command(self):
        return [program("redis-server"), "--bind", "127.0.0.1", "--port", str(self.port), *self.options]

    @property
    def url(self):
        return f"redis://127.0.0.1:{self.port}/0"

    def answers(self):
        return processes.listening(self.port)

    def stop(self):
        self.kill()

    def flush(self):
        with redis.Redis.from_url(self.url) as client:
            client.flushall()
