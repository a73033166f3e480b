"""`tocsin demo`, `serve` and `add-user`, as a newcomer runs them."""

import re
import subprocess
import sys
from contextlib import contextmanager

import httpx
import pytest

from labsite import processes
from tests.hardware_agent.bench import ROOT, until
from tests.labsite.commands import ENVIRONMENT, running
from tests.signing_in import sign_in


@contextmanager
def signed_in(url, email, password):
    with httpx.Client(
        base_url=url, headers={"Accept-Language": "en"}, timeout=120, trust_env=False
    ) as browser:
        yield sign_in(browser, email, password)


def test_the_demo_has_a_login_for_each_role_and_work_at_every_stage(tmp_path):
    with running("demo", "--data", tmp_path / "demo", "--port", 0, last_line="Ctrl-C") as printed:
        url, password = re.search(r"http://\S+", printed)[0], re.search(r"is: (\S+)", printed)[1]
        logins = dict(re.findall(r"(\w+) +(\S+@\S+)", printed))
        assert set(logins) == {"manufacturer", "technician", "reviewer", "auditor", "administrator"}
        for role, email in logins.items():
            with signed_in(url, email, password) as browser:
                assert browser.get("/api/v1/users/me/").json()["roles"] == [role]
                assert "fictional" in browser.get("/").text

        with signed_in(url, logins["auditor"], password) as browser:
            found = lambda path: browser.get(f"/api/v1/{path}").json()["results"]  # noqa: E731
            assert {a["state"] for a in found("applications/")} >= {
                "submitted",
                "returned",
                "accepted",
                "approved",
                "rejected",
            }
            assert {order["state"] for order in found("orders/")} == {
                "awaiting_samples",
                "testing",
                "handed_in",
                "closed",
            }
            until(
                lambda: found("certificates/?kind=type-approval")[-1]["pdf_sha256"], "the worker's signature"
            )
            assert "Ready" in browser.get("/equipment/agents/1/state/").text
            assert browser.get("/api/v1/audit/check/").json()["broken_at"] is None


@pytest.mark.parametrize("options", [[], ["--reset"]])
def test_the_demo_never_takes_over_a_folder_of_other_files(tocsin, tmp_path, options):
    (tmp_path / "tocsin.sqlite3").write_text("a real laboratory")
    assert (
        "something other than a demo"
        in tocsin("demo", "--data", tmp_path, "--port", 0, *options, status=2).stderr
    )
    assert (tmp_path / "tocsin.sqlite3").exists()


def test_an_empty_laboratory_says_how_to_add_its_first_user(tmp_path):
    port = processes.free_port()
    with running("serve", "--data", tmp_path, "--port", port, last_line="add-user") as printed:
        assert "--role administrator" in printed
        details = [
            "--name",
            "First",
            "--role",
            "administrator",
            "--data",
            tmp_path,
            "--password",
            "a long password",
        ]
        add = [sys.executable, "-m", "labsite.cli", "add-user", "first@example.org", *details]
        subprocess.run(add, cwd=ROOT, env=ENVIRONMENT, check=True)
        with signed_in(f"http://127.0.0.1:{port}", "first@example.org", "a long password") as browser:
            assert "name and address" in browser.get("/").text
