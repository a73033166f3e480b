"""The services of docker-compose.yml as plain processes, with no Docker.

Commands, settings, health checks and the order of starting come from the file. Only three things are mapped:
host names to 127.0.0.1, ports to free ones, and the paths of volumes to folders. What PostgreSQL's image
does on its first start is done here from the same variables.
"""

import os
import re
import secrets
import shutil
import signal
import ssl
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import httpx
import psycopg

from labsite import processes
from tests.hardware_agent.bench import ROOT, environment, until
from tests.production import compose
from tests.production.services import PrivatePostgres, program

HOST = "127.0.0.1"
_SECRETS = ("POSTGRES_PASSWORD", "REDIS_PASSWORD", "METRICS_TOKEN", "AGENT_TOKEN")


def _ports(service):
    return [*service.get("expose", []), *(each.partition(":")[2] for each in service.get("ports", []))]


def _networks(service):
    return set(service.get("networks", ["default"]))


class Stack:
    """`variables` go into .env. Tocsin's commands come from `programs`, by default this environment's."""

    programs, user = Path(sys.executable).parent, None

    def __init__(self, **variables):
        self.file = compose.template()
        inside = [port for service in self.file["services"].values() for port in _ports(service)]
        free = set()
        while len(free) < len(inside):
            free.add(processes.free_port())
        self.ports = dict(zip(inside, free, strict=True))
        self.url = f"https://{HOST}:{self.ports['443']}"
        self.secrets = {f"TOCSIN_{name}": secrets.token_hex(32) for name in _SECRETS}
        self.dotenv = compose.example() | self.secrets | {"TOCSIN_URL": self.url} | variables
        self.running, self.clients = {}, []

    def __enter__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="tocsin-stack-"))
        self.folder.chmod(0o711)  # for the servers that run as another user
        try:
            profiles = set(self.dotenv.get("COMPOSE_PROFILES", "").split(","))
            self.services = {
                name: self._mapped(name, service)
                for name, service in self.file["services"].items()
                if "profiles" not in service or profiles & set(service["profiles"])
            }
            self._initialise_postgres()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception):
        for client in self.clients:
            client.close()
        if exception and exception[0]:
            print(self.logs())
        for name, replicas in self.running.items():
            for process in replicas:
                if name == "postgres":
                    process.send_signal(signal.SIGQUIT)  # so that it frees its shared memory
                else:
                    with suppress(ProcessLookupError):
                        os.killpg(process.pid, signal.SIGKILL)
                process.wait()
        shutil.rmtree(self.folder)

    # From the file to this computer

    def _owner(self, name):
        return PrivatePostgres.user if name == "postgres" else self.user

    def _folder(self, name, source):
        (path := self.folder / re.sub(r"\W", "-", source)).mkdir(mode=0o700, exist_ok=True)
        if owner := self._owner(name):
            shutil.chown(path, owner)
        return path

    def _mapped(self, name, service):
        mounts = [volume.split(":")[:2] for volume in service.get("volumes", [])]
        mounts += [(name + path, path) for path in service.get("tmpfs", [])]
        paths = {target: str(self._folder(name, source)) for source, target in mounts}
        configs = {each["target"]: each["source"] for each in service.get("configs", [])}
        paths |= {target: str(self.folder / source) for target, source in configs.items()}

        def host(found):
            other = self.file["services"][found[1]]
            assert _networks(service) & _networks(other), f"{name} cannot reach {found[0]}"
            assert found[2] in _ports(other), f"nothing listens on {found[0]}"
            return f"{HOST}:{found[2]}"

        def rewrite(text):
            text = re.sub(rf"\b({'|'.join(self.file['services'])}):(\d+)\b", host, text)
            text = re.sub(r"(?<![\d.])0\.0\.0\.0\b", HOST, text)
            text = re.sub(rf"\b({'|'.join(self.ports)})\b", lambda found: str(self.ports[found[0]]), text)
            for target, path in paths.items():
                text = re.sub(rf"(?<![^\s=]){re.escape(target)}\b", path, text)
            return text

        def prepared(value):
            return compose.interpolated(compose.rewritten(value, rewrite), self.dotenv)

        for target, source in configs.items():
            Path(paths[target]).write_text(prepared(self.file["configs"][source]["content"]))
        used = ("command", "environment", "healthcheck", "deploy")
        return service | prepared({key: service[key] for key in used if key in service})

    def _initialise_postgres(self):
        variables = self.services["postgres"]["environment"]
        (password := self.folder / "password").write_text(variables["POSTGRES_PASSWORD"])
        password.chmod(0o644)
        account = ["--username", variables["POSTGRES_USER"], "--pwfile", password]
        self.run("postgres", "initdb", "--no-sync", *account, *variables["POSTGRES_INITDB_ARGS"].split())
        password.unlink()
        create = f"CREATE DATABASE {variables['POSTGRES_DB']}"
        self.run("postgres", "postgres", "--single", "-F", "postgres", stdin=create)

    def _process(self, name, command):
        service = self.services[name]
        variables = {"PATH": os.environ["PATH"], "HOME": str(self._folder(name, f"{name}-home"))}
        if "build" in service and not self.user:
            # The code of this checkout, and the caches that keep it from being slow to load.
            variables |= {k: v for k, v in environment().items() if k.startswith(("HOME", "PYTHONPYCACHE"))}
            variables["PYTHONPATH"] = str(ROOT)
        variables |= (self.dotenv if "env_file" in service else {}) | service.get("environment", {})
        found = self.programs / command[0] if "build" in service else program(command[0])
        return {
            "args": [found, *command[1:]],
            "env": variables,
            "cwd": self._folder(name, f"{name}-home"),
            "user": self._owner(name),
        }

    # What `docker compose` does

    def run(self, name, *command, stdin=None, status=0, **variables):
        """A command in a service's surroundings, to its end."""
        process = self._process(name, command)
        process["env"] |= variables
        done = subprocess.run(**process, input=stdin, capture_output=True, text=True)
        assert status is None or done.returncode == status, done.stdout + done.stderr
        return done

    def healthy(self, name):
        kind, *command = self.services[name]["healthcheck"]["test"]
        assert kind == "CMD"
        return self.run(name, *command, status=None).returncode == 0

    def start(self, name):
        service = self.services[name]
        with (self.folder / f"{name}.log").open("a") as log:
            self.running[name] = [
                subprocess.Popen(
                    **self._process(name, service["command"]), stdout=log, stderr=log, start_new_session=True
                )
                for _ in range(int(service.get("deploy", {}).get("replicas", 1)))
            ]

    def _await(self, name, condition="service_healthy"):
        if condition == "service_completed_successfully":
            assert [process.wait() for process in self.running[name]] == [0], f"{name} failed"
            return
        assert condition == "service_healthy"
        ports = [self.ports[port] for port in _ports(self.file["services"][name])]

        def well():
            assert all(process.poll() is None for process in self.running[name]), f"{name} stopped"
            # A check costs a process, so it waits for a sign of life.
            return all(map(processes.listening, ports)) and self.logs(name) and self.healthy(name)

        until(well, f"{name} to be healthy")

    def up(self, *names):
        """Start these, or all, with what they depend on, and wait until they are healthy."""
        met = set()

        def bring(name):
            if name not in self.running:
                for other, need in self.services[name].get("depends_on", {}).items():
                    bring(other)
                    if other not in met:
                        self._await(other, need["condition"])
                        met.add(other)
                self.start(name)

        names = names or sorted(self.services, key=lambda name: "depends_on" in self.services[name])
        for name in names:
            bring(name)
        for name in names:
            if name not in met and "healthcheck" in self.services[name]:
                self._await(name)

    def stop(self, name):
        """As Docker does, with SIGTERM to the first process only. Gives the exit statuses."""
        for process in self.running[name]:
            process.terminate()
        statuses = [process.wait(60) for process in self.running[name]]
        del self.running[name]
        return statuses

    def logs(self, name="*"):
        return "".join(path.read_text() for path in sorted(self.folder.glob(f"{name}.log")))

    # From outside

    def tls(self):
        """Trusts the proxy's own authority, and no other."""
        return ssl.create_default_context(cafile=self.folder / "proxy/caddy/pki/authorities/local/root.crt")

    def browser(self):
        headers = {"Accept-Language": "en", "Origin": self.url}
        client = httpx.Client(
            base_url=self.url, headers=headers, verify=self.tls(), timeout=120, trust_env=False
        )
        self.clients.append(client)

        def certified():
            with suppress(httpx.ConnectError):  # Caddy listens a moment before it has a certificate
                return client.get("/health/live")

        until(certified, "the proxy's certificate")
        return client

    def inside(self, path, **headers):
        """Ask the site as another container would, and not through the proxy."""
        url = f"http://{HOST}:{self.ports['8000']}{path}"
        return httpx.get(url, headers=headers, timeout=120, trust_env=False)

    def sql(self, statement):
        url = self.services["site"]["environment"]["TOCSIN_DATABASE_URL"]
        with psycopg.connect(url, autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def listeners(self, name):
        """Each (address, port) that a service's first process listens on, with the address in Linux's hex."""
        found = set()
        for process in self.running[name]:
            sockets = set()
            for path in Path(f"/proc/{process.pid}/fd").iterdir():
                with suppress(FileNotFoundError):
                    sockets.add(str(path.readlink()))
            for table in Path("/proc/net").glob("[tu][cd]p*"):
                for row in map(str.split, table.read_text().splitlines()[1:]):
                    if f"socket:[{row[9]}]" in sockets and row[2].endswith(":0000"):
                        address, port = row[1].split(":")
                        found.add((address, int(port, 16)))
        return found
