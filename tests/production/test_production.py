"""The services of docker-compose.yml as a real laboratory runs them."""

import json
import re

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.hardware_agent.bench import until
from tests.people import PASSWORD
from tests.production.people import People
from tests.production.stack import Stack
from tests.signing_in import new_token, sign_in

DJANGO = {"DJANGO_SETTINGS_MODULE": "labsite.settings"}


@pytest.fixture(scope="module")
def stack():
    with Stack(TOCSIN_WORKERS="1") as stack:
        stack.up()
        yield stack
        assert "Traceback" not in stack.logs("worker")


@pytest.fixture(scope="module")
def people(stack):
    return People(stack)


def metrics(stack):
    page = stack.inside("/metrics", Authorization=f"Bearer {stack.secrets['TOCSIN_METRICS_TOKEN']}")
    return {
        (sample.name, *(value for _name, value in sorted(sample.labels.items()))): sample.value
        for family in text_string_to_metric_families(page.text)
        for sample in family.samples
    }


def logged(stack, name):
    return [json.loads(line) for line in stack.logs(name).splitlines()]


def test_check_deploy_is_clean(stack, people):
    done = stack.run("site", "django-admin", "check", "--deploy", "--fail-level", "DEBUG", **DJANGO)
    assert done.stdout.strip() == "System check identified no issues (1 silenced)."


def test_the_first_administrator_sets_up_a_second_factor_over_tls(stack):
    details = ["first@example.org", "--name", "First", "--role", "administrator"]
    stack.run("site", "tocsin", "add-user", *details, TOCSIN_PASSWORD=PASSWORD)
    browser = stack.browser()
    plain = stack.inside("/")
    assert (plain.status_code, plain.headers["Location"][:8]) == (301, "https://")
    token = new_token(sign_in(browser, "first@example.org"))
    assert all(cookie.secure for cookie in browser.cookies.jar)
    page = browser.get("/account/")
    assert "Recovery codes left: 10" in page.text
    assert "max-age=31536000" in page.headers["Strict-Transport-Security"]
    assert "unsafe" not in page.headers["Content-Security-Policy"]

    stack.run("site", "tocsin", "recover-user", "first@example.org")
    assert browser.get("/account/").status_code == 302
    assert browser.get("/api/v1/users/me/", headers={"Authorization": f"Bearer {token}"}).status_code == 401


def test_a_certificate_shows_in_the_logs_and_the_metrics(stack, people):
    people.certificate(people.testing())
    until(lambda: metrics(stack)["tocsin_documents_waiting",] == 0, "the record's signature")
    counted = metrics(stack)
    assert counted["tocsin_requests_total", "POST", "api:applications-approve", "200"] == 1
    assert counted["tocsin_tasks_total", "success", "apps.certificates.tasks.render"] >= 1
    assert {key[1] for key, up in counted.items() if key[0] == "tocsin_up" and up} == {
        *("database", "redis", "storage", "worker", "scheduler")
    }
    [approval] = [line for line in logged(stack, "site") if line.get("route") == "api:applications-approve"]
    assert (approval["status"], approval["user_id"]) == (200, people.reviewer.get("/users/me/")["id"])
    caused = {
        line["task"] for line in logged(stack, "worker") if line.get("request_id") == approval["request_id"]
    }
    assert "apps.certificates.tasks.render" in caused


def test_no_secret_is_logged_and_metrics_are_private(stack, people):
    browser = stack.browser()
    browser.get("/account/password/reset/1-a-secret-link/", params={"q": "a-secret-word"})
    assert (browser.get("/metrics").status_code, stack.inside("/metrics").status_code) == (404, 401)
    until(lambda: "/account/password/reset/***" in stack.logs("site"), "the log line")
    secrets = ["a-secret", PASSWORD, *stack.secrets.values(), *people.tokens.values()]
    assert re.findall("|".join(secrets), stack.logs()) == []


def test_default_secrets_and_debugging_are_refused(stack):
    wrong = {
        "TOCSIN_SECRET_KEY": "django-insecure-" + "x7" * 30,
        "TOCSIN_METRICS_TOKEN": "q8",
        "TOCSIN_DEBUG": "true",
    }
    said = stack.run("site", "tocsin", "run", "site", status=2, **wrong).stderr
    assert re.findall(r"(?m)^  (TOCSIN_\w+)", said) == [
        "TOCSIN_DEBUG",
        "TOCSIN_SECRET_KEY",
        "TOCSIN_METRICS_TOKEN",
    ]


def test_tables_are_not_changed_under_a_running_site_nor_used_by_an_earlier_release(stack):
    stack.sql("UPDATE django_migrations SET app = 'aside' WHERE app = 'sessions'")
    try:
        assert "stop the site" in stack.run("migrate", "tocsin", "migrate", status=2).stderr
        stack.sql("INSERT INTO django_migrations (app, name, applied) VALUES ('core', '9999_later', now())")
        assert "A later release" in stack.run("worker", "tocsin", "run", "scheduler", status=2).stderr
    finally:
        stack.sql("UPDATE django_migrations SET app = 'sessions' WHERE app = 'aside'")
        stack.sql("DELETE FROM django_migrations WHERE name = '9999_later'")


def test_health_names_the_service_that_is_down_and_pages_go_on(stack, people):
    stack.stop("redis")
    answer = stack.inside("/health/ready")
    assert (answer.status_code, stack.healthy("site")) == (503, False)
    assert answer.json()["checks"] == {"database": "ok", "redis": "failing", "storage": "ok"}
    assert people.maker.get("/users/me/")["name"] == "maker"
    stack.up("redis")
    assert stack.inside("/health/ready").status_code == 200
