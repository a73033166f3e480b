"""Every page, API route and WebSocket, as each role, as another company and as nobody."""

import pkgutil
import re
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import pytest
from asgiref.sync import async_to_sync
from channels.testing import WebsocketCommunicator
from django.core.cache import cache
from django.db import transaction
from django.urls import URLResolver, get_resolver, reverse

from apps.core.downloads import SANDBOX
from apps.core.models import AuditEntry
from labsite import sockets
from tests.access.applicants import NOT_FOR_AGENTS
from tests.access.table import ANYONE, OWNER_AND_STAFF, STAFF
from tests.core.markup import inline_code

MODULES = [
    import_module(f"tests.access.{found.name}")
    for found in pkgutil.iter_modules([str(Path(__file__).parent)])
    if found.name not in ("table", "test_walk")
]
MODULES.sort(
    key=lambda module: module.__name__ != "tests.access.approvals"
)  # the others build on its records
EXPECTED = {name: calls for module in MODULES for name, calls in module.EXPECTED.items()}
LISTS = {"home", "search", "notices", "api:notices-list", "api:applications-list"}
SOCKETS = {"order-socket": {"testing": STAFF, "approved": OWNER_AND_STAFF}}

# Whoever is not the owner or staff never reads the first; a manufacturer never reads the second.
CONFIDENTIAL, STAFF_ONLY = b"SECRET-MODEL", b"STAFF-ONLY"
SUSPECT = re.compile(rb"<style|<script(?![^>]* src=)| style=| on[a-z]+=|hx-on|javascript:")


def routes(patterns=None, prefix=""):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, f"{pattern.namespace}:" if pattern.namespace else prefix)
        else:
            yield f"{prefix}{pattern.name}", pattern.callback


def api_methods(view):
    methods = getattr(view, "actions", None) or [
        m for m in view.cls.http_method_names if hasattr(view.cls, m)
    ]
    return set(methods) - {"head", "options"}


def test_every_route_has_an_expectation():
    found = list(routes())
    assert sorted(name for name, _ in found) == sorted(EXPECTED)
    for name, view in found:
        if name.startswith("api:"):
            assert {call.method for call in EXPECTED[name]} == api_methods(view), name
    assert [route.name for route in sockets.routes] == list(SOCKETS)


def attempt(client, name, call, world):
    """Make one call and undo it. Gives the response, its body, and whether it changed any state."""
    arguments = call.at(world) if callable(call.at) else [getattr(world, call.at).pk] if call.at else []
    data = call.data(world) if callable(call.data) else call.data
    options = {"format": "multipart"} if name.startswith("api:") and "file" in data else {}
    cookies = client.cookies.copy()
    cache.clear()
    with transaction.atomic():
        before = AuditEntry.objects.count()
        response = getattr(client, call.method)(reverse(name, args=arguments), data, **options)
        body = b"".join(response.streaming_content) if response.streaming else response.content
        changed = AuditEntry.objects.count() != before
        transaction.set_rollback(True)
    client.cookies.clear()
    client.cookies.update({key: morsel for key, morsel in cookies.items() if key == "sessionid"})
    return response, body, changed


def fault_in(visitor, call, response, body, changed):
    status = response.status_code
    to_sign_in = status == 302 and response["Location"].startswith(f"{reverse('account_login')}?next=")
    if visitor in call.allowed:
        if to_sign_in or (status != call.status if call.status else status >= 400):
            return f"got {status}: {body[:200]!r}"
    elif not (to_sign_in or status in (401, 403, 404)) or changed:
        return f"was not refused ({status})"
    if call.method == "get" and changed:
        return "changed something with a GET"
    if visitor not in OWNER_AND_STAFF and CONFIDENTIAL in body:
        return "read another company's data"
    if visitor not in STAFF and STAFF_ONLY in body:
        return "read a staff note"
    return active_content(response, body)


def active_content(response, body):
    kind = response.get("Content-Type", "").partition(";")[0]
    if kind == "text/html":
        return f"has inline code: {found}" if (found := inline_in(body)) else None
    if kind in ("", "application/json", "application/vnd.oai.openapi", "text/plain"):
        return None
    return None if response["Content-Security-Policy"] == SANDBOX else f"sent {kind} without `served`"


def inline_in(body):
    """Parsing every page would be slow, so only those with a suspect word are parsed."""
    return inline_code(body.decode()) if SUSPECT.search(body) else []


def faults_of_those_who_act_for_others(world):
    """An agent is the maker, but for what is the company's or the user's own. The others are rivals."""
    for user in (world.importer, *world.outsiders):
        browser, api = world.lab.browser(user), world.lab.api(user)
        for name, calls in EXPECTED.items():
            for call in calls:
                own = not {name, f"{call.method} {name}"}.isdisjoint(NOT_FOR_AGENTS)
                visitor = "maker" if user == world.importer and not own else "rival"
                listing = call.method == "get" and name in LISTS
                if "maker" in call.allowed and ("rival" not in call.allowed or listing):
                    outcome = attempt(api if name.startswith("api:") else browser, name, call, world)
                    if fault := fault_in(visitor, call, *outcome):
                        yield f"{user} {call.method} {name} {fault}"


def test_each_visitor_gets_what_the_table_says(lab):
    world = SimpleNamespace(lab=lab, confidential=CONFIDENTIAL.decode(), staff_only=STAFF_ONLY.decode())
    for module in MODULES:
        if hasattr(module, "furnish"):
            module.furnish(world)
    faults, seen = [], set()
    for visitor in sorted(ANYONE):
        user = getattr(lab, visitor, None)
        browser, api = lab.browser(user), lab.api(user)
        for name, calls in EXPECTED.items():
            for call in calls:
                response, body, changed = attempt(
                    api if name.startswith("api:") else browser, name, call, world
                )
                seen |= {secret for secret in (CONFIDENTIAL, STAFF_ONLY) if secret in body}
                if fault := fault_in(visitor, call, response, body, changed):
                    faults.append(f"{visitor} {call.method} {name} {fault}")
    faults += faults_of_those_who_act_for_others(world)
    assert not faults, "\n".join(faults)
    assert seen == {CONFIDENTIAL, STAFF_ONLY}  # so the two leak checks could have failed


@async_to_sync
async def connects(path, cookie, origin=b"http://127.0.0.1:8000"):
    socket = WebsocketCommunicator(sockets.sockets, path, headers=[(b"origin", origin), (b"cookie", cookie)])
    connected, _ = await socket.connect(timeout=30)
    await socket.disconnect()
    return connected


@pytest.mark.parametrize(("stage", "allowed"), SOCKETS["order-socket"].items())
def test_who_may_watch_an_order(committing_lab, stage, allowed):
    lab = committing_lab
    path = f"/ws/orders/{getattr(lab, stage)().order_id}/"
    cookies = {
        visitor: lab.browser(getattr(lab, visitor, None)).cookies.output(attrs=[], header="").strip().encode()
        for visitor in ANYONE
    }
    assert {visitor for visitor in ANYONE if connects(path, cookies[visitor])} == allowed
    assert not connects(path, cookies["technician"], origin=b"http://elsewhere.example")
