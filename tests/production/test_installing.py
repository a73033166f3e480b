"""Tocsin as others install it: in an empty environment, outside the checkout, from a package index."""

import json
import os
import re
import shutil
import ssl
import subprocess
import sys
import tempfile
from pathlib import Path

import httpx
import pytest

from tests.certificates.authorities import Authority
from tests.hardware_agent import steps
from tests.hardware_agent.bench import ROOT, Bench, until
from tests.labsite.commands import ENVIRONMENT, running
from tests.people import PASSWORD
from tests.production.stack import HOST, Stack
from tests.signing_in import sign_in

pytestmark = [pytest.mark.long, pytest.mark.timeout(1200)]

UV = Path(sys.executable).with_name("uv")
OUTSIDE = {name: value for name, value in ENVIRONMENT.items() if not name.startswith("PYTHON")}


def run(*command, **options):
    done = subprocess.run(command, env=OUTSIDE, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def installed(requirement, folder):
    """With the newest packages that pyproject.toml allows, and not those of the lock file."""
    run(UV, "venv", "--python", sys.executable, folder / "venv")
    run(UV, "pip", "install", "--python", folder / "venv/bin/python", requirement, cwd=folder)
    return folder / "venv/bin"


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    run(UV, "build", "--wheel", "--out-dir", folder := tmp_path_factory.mktemp("dist"), ROOT)
    return next(folder.glob("*.whl"))


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_demo_runs_to_a_certificate(source, wheel, tmp_path):
    url = wheel.as_uri() if source == "wheel" else f"git+{ROOT.as_uri()}"
    tocsin = installed(f"tocsin[site,agent] @ {url}", tmp_path) / "tocsin"
    with (
        running(
            "demo", "--port", 0, last_line="Ctrl-C", program=[tocsin], cwd=tmp_path, env=OUTSIDE
        ) as printed,
        httpx.Client(base_url=re.search(r"http://\S+", printed)[0], timeout=120, trust_env=False) as browser,
    ):
        sign_in(browser, "auditor@example.org", re.search(r"is: (\S+)", printed)[1])
        files = re.findall(r'"(/static/[^"]+)"', browser.get("/").text)
        assert {browser.get(path).status_code for path in files} == {200}
        oldest = browser.get("/api/v1/certificates/?kind=type-approval").json()["results"][-1]
        path = f"/api/v1/certificates/{oldest['id']}/evidence/"
        bundle = until(lambda: (answer := browser.get(path)).is_success and answer, "the signatures")
        (tmp_path / "bundle.zip").write_bytes(bundle.content)
        (tmp_path / "ca.pem").write_bytes(browser.get("/ca.pem").content)
    report = json.loads(run(tocsin, "verify", "bundle.zip", "--trust", "ca.pem", "--json", cwd=tmp_path))
    assert (report["valid"], report["signer_checked"]) == (True, True)
    assert oldest["number"] in [each["number"] for each in report["documents"]]


def test_the_agent_runs_a_job_without_django(wheel, tmp_path, monkeypatch):
    programs = installed(f"tocsin[agent] @ {wheel.as_uri()}", tmp_path)
    assert "django" not in run(UV, "pip", "freeze", "--python", programs / "python").lower()
    monkeypatch.setattr("tests.hardware_agent.bench.COMMAND", [programs / "tocsin-agent"])
    monkeypatch.setattr("tests.hardware_agent.bench.ROOT", tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    with Bench(tmp_path / "bench", microphones=1) as bench:
        status = bench.run([steps.mount(), steps.record(seconds=1)])
        assert status.state == "done"
        assert [data[:4] for data in bench.download(status).values()] == [b"RIFF"]


def test_the_images_install_commands_give_services_that_run_without_root(tmp_path):
    # This interpreter may be in root's home, where no other user can run it.
    python = shutil.which("python3.11", path=os.defpath) or sys.executable
    authority = Authority(tmp_path)
    own = authority.issue("site", [f"subjectAltName=IP:{HOST}", "basicConstraints=CA:FALSE"])
    with tempfile.TemporaryDirectory() as name:
        (folder := Path(name)).chmod(0o755)
        (folder / "src").mkdir()
        for allowed in re.findall(r"(?m)^!(.+)", (ROOT / ".dockerignore").read_text("utf-8")):
            run("cp", "-r", ROOT / allowed, folder / "src")
        building = (ROOT / "Dockerfile").read_text("utf-8").replace("\\\n", "").split("\nFROM ")[0]
        for command in re.findall(r"(?m)^RUN (.+)", building):
            command = command.replace("/opt/", f"{folder}/").replace("python -m", f"{python} -m")
            run("sh", "-c", command, cwd=folder / "src")
        shutil.rmtree(folder / "src")
        for path in (own, own.with_suffix(".key")):
            Path(shutil.copy(path, folder)).chmod(0o644)

        stack = Stack(TOCSIN_TLS=f"{folder}/site.crt {folder}/site.key", TOCSIN_WORKERS="1")
        stack.programs, stack.user = folder / "tocsin/bin", "nobody" if os.geteuid() == 0 else None
        stack.tls = lambda: ssl.create_default_context(cafile=authority.root)
        with stack:
            stack.up()
            details = ["first@example.org", "--name", "First", "--role", "administrator"]
            stack.run("site", "tocsin", "add-user", *details, TOCSIN_PASSWORD=PASSWORD)
            assert "name and address" in sign_in(stack.browser(), "first@example.org").get("/").text
            stack.run("site", "tocsin", "backup", "backups", TOCSIN_BACKUP_PASSPHRASE=PASSWORD)
            assert "WARNING" not in stack.run("site", "tocsin", "doctor").stdout
