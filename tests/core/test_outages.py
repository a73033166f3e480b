"""What a request meets while Redis or the database is away. tests/load kills the real ones."""

import socket
import sqlite3

import psycopg
import pytest
from django.db import IntegrityError, OperationalError, connection

from apps.core import cache, outages, queue
from apps.core.storage import UnavailableError


def raised(cause, kind=OperationalError):
    error = kind(*cause.args)
    error.__cause__ = cause
    return error


def from_sqlite(path, statement):
    holder, other = (sqlite3.connect(path, timeout=0, isolation_level=None) for _ in range(2))
    holder.execute("BEGIN IMMEDIATE")
    with pytest.raises(sqlite3.OperationalError) as caught:
        other.execute(statement)
    holder.close()
    other.close()
    return caught.value


@pytest.fixture
def closed_port():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


def test_an_outage_is_told_from_a_fault(tmp_path, closed_port):
    with pytest.raises(psycopg.OperationalError) as refused:
        psycopg.connect(host="127.0.0.1", port=closed_port)
    errors = psycopg.errors
    away = [refused.value, errors.AdminShutdown(), errors.LockNotAvailable(), errors.TooManyConnections()]
    assert all(outages.passing(raised(cause)) for cause in away)
    assert outages.passing(raised(from_sqlite(tmp_path / "db", "BEGIN IMMEDIATE")))
    assert outages.passing(UnavailableError("the bucket is away"))

    assert not outages.passing(raised(from_sqlite(tmp_path / "db", "SELECT * FROM absent")))
    assert not outages.passing(raised(errors.ProgramLimitExceeded()))
    assert not outages.passing(raised(errors.UniqueViolation(), IntegrityError))


def test_without_the_database_a_request_is_told_to_come_back(lab):
    browser, api = lab.browser(lab.maker), lab.api(lab.maker)
    browser.raise_request_exception = api.raise_request_exception = False

    def away(*_query):
        raise raised(psycopg.errors.AdminShutdown())

    with connection.execute_wrapper(away):
        answers = [browser.get("/applications/"), api.get("/api/v1/applications/")]
    assert [(each.status_code, each["Retry-After"]) for each in answers] == [(503, "5")] * 2
    assert "Try again" in answers[0].text
    assert "Try again" in answers[1].json()["detail"]
    assert browser.get("/applications/").status_code == 200


def test_without_redis_limits_are_still_counted(closed_port, monkeypatch, caplog):
    monkeypatch.setattr(cache, "_breaker", outages.Breaker("counting alone"))
    counts = cache.FallbackCache(f"redis://127.0.0.1:{closed_port}", {})
    assert counts.add("hits", 1)
    assert (counts.add("hits", 1), counts.incr("hits"), counts.get("hits")) == (False, 2, 2)
    assert caplog.text.count("Redis is away") == 1  # and it was not asked again


def test_without_redis_a_change_stands(db, monkeypatch, django_capture_on_commit_callbacks, caplog):
    sent, now = [], [0]

    def send_task(task, *_, **__):
        sent.append(task)
        if task == "lost":
            raise outages.RedisError

    monkeypatch.setattr(queue, "_breaker", outages.Breaker("waiting"))
    monkeypatch.setattr(queue.current_app, "send_task", send_task)
    monkeypatch.setattr(outages, "monotonic", lambda: now[0])
    for now[0], task in ((0, "lost"), (4, "left to a sweep"), (5, "sent")):
        with django_capture_on_commit_callbacks(execute=True):
            queue.enqueue(task)
    assert sent == ["lost", "sent"]
    assert [record.levelname for record in caplog.records] == ["WARNING"]
