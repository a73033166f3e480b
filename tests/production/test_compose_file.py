"""What the files promise about the containers, which no process here can show."""

import re
import subprocess
import sys

import pytest

from tests.hardware_agent.bench import ROOT
from tests.production import compose

SERVICES = compose.template()["services"]
DOCKERFILE = (ROOT / "Dockerfile").read_text("utf-8")


def test_the_file_follows_the_compose_schema():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    done = subprocess.run([*command, compose.FILE], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_each_service_that_stays_has_a_health_check_and_starts_again():
    lasting = {name: service for name, service in SERVICES.items() if name != "migrate"}
    assert set(lasting) == {"site", "worker", "scheduler", "postgres", "redis", "proxy", "agent"}
    for name, service in lasting.items():
        assert (service["healthcheck"]["test"][0], service["restart"]) == ("CMD", "unless-stopped"), name


def test_only_the_proxy_is_published_and_only_the_agent_is_optional():
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["proxy"]
    assert [name for name, service in SERVICES.items() if "profiles" in service] == ["agent"]


@pytest.mark.parametrize(
    ("name", "variable"),
    [
        *((name, "TOCSIN_DATA") for name in ("migrate", "site", "worker", "scheduler")),
        ("postgres", "PGDATA"),
        ("proxy", "XDG_DATA_HOME"),
    ],
)
def test_what_must_last_is_on_a_named_volume(name, variable):
    mounts = dict(reversed(volume.split(":")[:2]) for volume in SERVICES[name]["volumes"])
    assert mounts[SERVICES[name]["environment"][variable]] in compose.template()["volumes"]


def test_the_image_runs_as_a_user_who_owns_its_volumes():
    [user] = re.findall(r"(?m)^USER (\d+)", DOCKERFILE)
    assert int(user) > 0
    owned = re.search(rf"install -d -o {user} .* -m 700 (.*)", DOCKERFILE)[1].split()
    for service in SERVICES.values():
        if "build" in service:
            assert "user" not in service
            assert {volume.split(":")[1] for volume in service["volumes"]} <= set(owned)


@pytest.mark.parametrize("missing", ["TOCSIN_URL", "TOCSIN_POSTGRES_PASSWORD", "TOCSIN_REDIS_PASSWORD"])
def test_nothing_starts_from_the_example_until_it_is_filled_in(missing):
    example = compose.example()
    others = {name: value or "filled" for name, value in example.items() if name != missing}
    with pytest.raises(KeyError, match=missing):
        compose.interpolated(compose.template(), example | others)


def test_the_example_suggests_no_secret():
    text = (ROOT / ".env.example").read_text("utf-8")
    assert set(re.findall(r"_(?:PASSWORD|TOKEN|KEY|SECRET|PASSPHRASE)=(.*)", text)) == {""}
