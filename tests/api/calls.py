"""The calls of `tests/access`, which succeed, as a starting point for calls that should not."""

import json
from dataclasses import dataclass
from urllib.parse import urlencode

from django.core.serializers.json import DjangoJSONEncoder
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from django.urls import reverse

from tests.access.test_walk import EXPECTED


@dataclass(frozen=True)
class Good:
    method: str
    path: str
    data: dict
    visitors: list


def good_calls(world, name, method=None):
    """Those for which this world has the records."""
    for call in EXPECTED[name]:
        if method in (None, call.method):
            try:
                at = call.at(world) if callable(call.at) else [getattr(world, call.at).pk] if call.at else []
                data = call.data(world) if callable(call.data) else call.data
            except AttributeError as error:
                if error.obj is not world:
                    raise
            else:
                yield Good(call.method, reverse(name, args=at), data, sorted(call.allowed))


def has_file(data):
    return any(hasattr(value, "read") for value in data.values())


def as_json(data):
    return json.dumps(data, cls=DjangoJSONEncoder).encode(), "application/json"


def as_multipart(data):
    for value in data.values():
        if hasattr(value, "seek"):
            value.seek(0)
    return encode_multipart(BOUNDARY, data), MULTIPART_CONTENT


def as_query(data):
    return urlencode(data, doseq=True, errors="surrogatepass")
