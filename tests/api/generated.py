"""Schemathesis makes requests from the OpenAPI schema, and checks the answers against it."""

from contextlib import suppress
from functools import cache
from unittest import SkipTest
from urllib.parse import urlsplit

import requests
import schemathesis
from django.urls import resolve
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from hypothesis.errors import Unsatisfiable
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from labsite import api
from tests.api.calls import as_json, as_multipart, as_query, good_calls, has_file
from tests.api.site import VISITORS

CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]
ORIGIN = "http://testserver"  # only ever spelt: requests go to Django's test client
_PLACES = {"month": "2026-12", "kind": "lots"}


@cache
def operations():
    schema = schemathesis.openapi.from_dict(api.schema())
    return [found.ok() for found in schema.get_all_operations()]


def _places(operation):
    return {each.name: _PLACES.get(each.name, "1") for each in operation.path_parameters}


def route_of(operation):
    return resolve(operation.path.format(**_places(operation))).view_name


def judge(site, case, visitor, request):
    try:
        return _judged(site, case, visitor, request)
    except BaseException as error:
        error.add_note(f"{visitor}: {request.method} {request.path_url} {(request.body or b'')[:600]!r}")
        raise


def _judged(site, case, visitor, request):
    headers = {name: request.headers[name] for name in ("Idempotency-Key",) if name in request.headers}
    content_type = request.headers.get("Content-Type", "application/json")
    answer = site.send(
        visitor, request.method, request.path_url, request.body or b"", content_type, headers=headers
    )
    response = schemathesis.Response(
        answer.status_code,
        {name.lower(): [value] for name, value in answer.items()},
        answer.body,
        request,
        0,
        False,
    )
    case.validate_response(response, checks=CHECKS)
    return answer.status_code


def try_good_calls(site, operation):
    """So that the answers to requests that succeed are compared with the schema too."""
    for good in good_calls(site.world, route_of(operation), operation.method.lower()):
        for visitor in good.visitors:
            request = requests.Request(good.method, ORIGIN + good.path)
            if good.method == "get":
                request.params = as_query(good.data)
            else:
                request.data, kind = (as_multipart if has_file(good.data) else as_json)(good.data)
                request.headers["Content-Type"] = kind
            yield judge(site, operation.Case(path_parameters=_places(operation)), visitor, request.prepare())


def _mixed(data, generated, good):
    """Some values that are known to be right, such as a version or a password, let the rest go deeper."""
    if not isinstance(generated, dict) or not good or data.draw(st.integers(0, 3)) == 3:
        return generated
    kept = {key: value for key, value in good.items() if not hasattr(value, "read")}
    changed = data.draw(st.sets(st.sampled_from(sorted(generated)), min_size=1)) if generated else ()
    return {key: value for key, value in generated.items() if key not in kept or key in changed} | {
        key: str(value) if hasattr(value, "isoformat") else value
        for key, value in kept.items()
        if key not in changed
    }


def _prepared(site, case, data, good):
    if good:
        case.query, case.body = (
            (_mixed(data, case.query or {}, good.data), case.body)
            if good.method == "get"
            else (case.query, _mixed(data, case.body, good.data))
        )
    case.body = site.pinned(case.body)
    request = requests.Request(**case.as_transport_kwargs(base_url=ORIGIN)).prepare()
    if good and data.draw(st.integers(0, 7)) < 7:
        request.url = urlsplit(request.url)._replace(path=good.path).geturl()
    return request


def try_generated(site, operation, mode, examples):
    """As those who may call it. Gives the statuses."""
    goods = list(good_calls(site.world, route_of(operation), operation.method.lower()))
    statuses = []

    @settings(
        max_examples=examples,
        report_multiple_bugs=False,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(operation.as_strategy(mode), st.data())
    def run(case, data):
        good = data.draw(st.sampled_from(goods)) if goods else None
        visitor = data.draw(st.sampled_from(good.visitors if good else VISITORS))
        request = _prepared(site, case, data, good)
        statuses.append(judge(site, case, visitor, request))

    with suppress(Unsatisfiable, SkipTest):  # an operation without parameters has no wrong request
        run()
    return statuses
