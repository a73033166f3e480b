"""The site as bad input meets it: real records, each request undone, and no way out but to one mock."""

import json
import socket
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest
from django.core.cache import cache
from django.db import connection, transaction
from django.test import Client
from django.utils import translation

from tests.access.table import ANYONE
from tests.access.test_walk import MODULES
from tests.lab import Lab

VISITORS = sorted(ANYONE)


class _BusyAgent(BaseHTTPRequestHandler):
    def refuse(self):
        body = json.dumps({"code": "busy", "text": {"en": "Busy", "zh": "忙碌中"}}).encode()
        self.send_response(409)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    do_GET = do_PUT = do_POST = do_DELETE = refuse  # noqa: N815

    def log_message(self, *what):
        pass


@contextmanager
def mock_agent():
    with ThreadingHTTPServer(("127.0.0.1", 0), _BusyAgent) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield server.server_address
        finally:
            server.shutdown()


@contextmanager
def sockets_only_to(allowed):
    """Gives the list of addresses that were refused. None of them was looked up or contacted."""
    refused = []

    def guarded(real, address_in):
        def call(*arguments, **options):
            if (address := address_in(arguments)) != allowed:
                refused.append(address)
                raise PermissionError(f"This test may not reach {address}.")
            return real(*arguments, **options)

        return call

    with pytest.MonkeyPatch.context() as patch:
        for name in ("connect", "connect_ex", "sendto"):
            patch.setattr(socket.socket, name, guarded(getattr(socket.socket, name), lambda given: given[-1]))
        for name in ("getaddrinfo", "gethostbyname", "gethostbyname_ex", "gethostbyaddr"):
            patch.setattr(socket, name, guarded(getattr(socket, name), lambda given: given[:2]))
        yield refused


class Site:
    def __init__(self, agent_address):
        self.agent_address, self.agent_url = agent_address, "http://{}:{}".format(*agent_address)
        self.lab = Lab()
        self.lab.closed_address = lambda: self.agent_url
        self.world = SimpleNamespace(lab=self.lab, confidential="SECRET-MODEL", staff_only="STAFF-ONLY")
        users = {visitor: getattr(self.lab, visitor, None) for visitor in VISITORS}
        self.tokens = {visitor: self.lab.api(user)._credentials for visitor, user in users.items()}

    def furnish(self):
        """With the records of `tests/access`, which has one in the right state for every route."""
        for module in MODULES:
            if hasattr(module, "furnish"):
                module.furnish(self.world)

    def pinned(self, body):
        """The one value that the site would call is an agent's `url`."""
        return body | {"url": self.agent_url} if isinstance(body, dict) and "url" in body else body

    def send(self, visitor, method, path, body=b"", content_type="application/json", **environ):
        """Raises whatever a view raised. The answer's bytes are at `body`."""
        cache.clear()  # and with it the rate limits' counts
        with sockets_only_to(self.agent_address) as refused, transaction.atomic():
            response = Client(**self.tokens[visitor]).generic(
                method.upper(), path, body, content_type, **environ
            )
            response.body = b"".join(response.streaming_content) if response.streaming else response.content
            if method.upper() != "GET" and response.status_code < 400:
                connection.check_constraints()  # as a commit would
            transaction.set_rollback(True)
        assert not refused, f"The site tried to reach {refused}."
        return response


@contextmanager
def site_for_a_module(django_db_blocker):
    """Records that several tests share, in a transaction that is undone after the last."""
    with django_db_blocker.unblock(), mock_agent() as address, transaction.atomic():
        cache.clear()
        with translation.override("en"):
            yield Site(address)
        transaction.set_rollback(True)
