"""A site as real processes: web server, Celery worker and scheduler, on a database of its own.

When the suite runs on PostgreSQL, so does the site, with Redis.
"""

import json
import os
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import httpx

from labsite import processes
from tests.hardware_agent.bench import ROOT, until
from tests.lab import PASSWORD
from tests.production.services import PrivatePostgres, PrivateRedis
from tests.standards.examples import CONE, passing_readings

_SET_UP = """
import json
from labsite import setup
setup.load_django(None)
setup.migrate()
from apps.accounts.services import issue_token
from tests.lab import STAFF, Lab
lab = Lab()
users = [*STAFF, "maker", "rival"]
print(json.dumps({name: issue_token(actor=getattr(lab, name), name="test") for name in users}))
"""


class Api:
    """One user's client. A call gives the JSON, and fails the test on a refusal."""

    def __init__(self, url, token):
        headers = {"Authorization": f"Bearer {token}", "Accept-Language": "en"}
        self.http = httpx.Client(base_url=f"{url}/api/v1", headers=headers, timeout=120, trust_env=False)

    def get(self, path, **params):
        return self._json(self.http.get(path, params=params))

    def post(self, path, **body):
        return self._json(self.http.post(path, json=body))

    def upload(self, path, name, content, **fields):
        return self._json(self.http.post(path, data=fields, files={"file": (name, content)}))

    def all(self, path, **params):
        page = self.get(path, **params)
        rows = page["results"]
        while page["next"]:
            page = self._json(self.http.get(page["next"]))
            rows += page["results"]
        return rows

    @staticmethod
    def _json(response):
        assert response.is_success, (response.status_code, response.text[:2000])
        return response.json()


class RunningSite:
    """Has the users of `tests.lab.Lab`, each as an `Api` of the same name."""

    def __init__(self, folder, *, demo=True, environment=None):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.port = processes.free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.environment = {
            k: v for k, v in os.environ.items() if not k.startswith(("TOCSIN_", "DJANGO_"))
        } | {
            "TOCSIN_DATA": str(self.folder / "data"),
            "TOCSIN_URL": self.url,
            "TOCSIN_DEMO": str(demo),
            **(environment or {}),
        }
        self.commands = processes.site_commands(self.folder / "data", "127.0.0.1", self.port)
        self.running, self.clients, self.servers = {}, [], ExitStack()

    def __enter__(self):
        try:
            if os.environ.get("TOCSIN_DATABASE_URL") and "TOCSIN_DATABASE_URL" not in self.environment:
                postgres, redis = map(self.servers.enter_context, (PrivatePostgres(), PrivateRedis()))
                self.environment |= {
                    "TOCSIN_DATABASE_URL": postgres.database(),
                    "TOCSIN_REDIS_URL": redis.url,
                }
            for name, token in json.loads(self.python(_SET_UP)).items():
                setattr(self, name, client := Api(self.url, token))
                self.clients.append(client)
            for name in reversed(self.commands):
                self.start(name)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception):
        for client in self.clients:
            client.http.close()
        for name in list(self.running):
            self.kill(name)
        self.servers.close()

    def python(self, code):
        """Run code with this site's settings, and give what it prints."""
        done = subprocess.run(
            [sys.executable, "-c", code], cwd=ROOT, env=self.environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    def start(self, name):
        with (self.folder / f"{name}.log").open("a") as log:
            process = subprocess.Popen(
                self.commands[name], cwd=ROOT, env=self.environment, stdout=log, stderr=log
            )
        self.running[name] = process
        if name == "site":
            until(lambda: process.poll() is not None or processes.listening(self.port), "the site")
            assert process.poll() is None, self.logs()

    def kill(self, name, how=signal.SIGKILL):
        process = self.running.pop(name)
        process.send_signal(how)
        process.wait()

    def logs(self):
        return "".join(path.read_text() for path in sorted(self.folder.glob("*.log")))

    # Short ways to a stage, through the API

    def add_bench(self, bench, name="Bench", room=None):
        room = room or self.administrator.post("/rooms/", name_zh="無響室", name_en="Anechoic room")["id"]
        return self.administrator.post("/agents/", name=name, room=room, url=bench.url, token=bench.token)

    def decide(self, application, decision, **details):
        path = f"/applications/{application['id']}/"
        if decision == "approve":
            details.setdefault("password", PASSWORD)
        return self.reviewer.post(f"{path}{decision}/", version=self.reviewer.get(path)["version"], **details)

    def testing(self, values=CONE, prefix="SN", family="loudspeaker"):
        """An accepted application whose samples have arrived."""
        application = self.maker.post("/applications/", family=family, values=values)
        path = f"/applications/{application['id']}/"
        papers = next(each for each in self.maker.get("/families/") if each["key"] == family)["papers"]
        for paper in papers:
            if paper["needed"]:
                self.maker.upload(f"{path}attach/", "drawing.pdf", b"a drawing", kind=paper["kind"])
        self.maker.post(f"{path}submit/")
        application = self.decide(application, "accept")
        order = self.technician.get(f"/orders/{application['order']}/")
        serials = [f"{prefix}-{sample['position']}" for sample in order["samples"]]
        self.technician.post(f"/orders/{order['id']}/samples/", serials=serials)
        return application

    def type_the_rest(self, order, values=CONE):
        for test in self.technician.all("/tests/", order=order):
            if test["verdict"] is None:
                readings = passing_readings(values, test["method"], test["case"])
                self.technician.post(f"/tests/{test['id']}/record/", source="typed", readings=readings)
