"""The headers of every answer. `tests/access` also looks for inline code in each page that it is given."""

import re
from pathlib import Path

import pytest
from django.conf import settings

from apps.core.policy import content_security_policy
from tests.core.markup import inline_code


def directives(policy):
    return {name: sources for name, *sources in map(str.split, policy.split(";"))}


@pytest.mark.parametrize("path", ["/", "/account/sign-in/", "/api/", "/api/v1/register/", "/no-such-page/"])
def test_every_answer_has_the_strict_policy(client, db, path):
    headers = client.get(path).headers
    policy = directives(headers["Content-Security-Policy"])
    assert policy["default-src"] == policy["base-uri"] == policy["frame-ancestors"] == ["'none'"]
    assert policy["script-src"] == policy["style-src"] == policy["form-action"] == ["'self'"]
    assert {source for sources in policy.values() for source in sources} == {"'none'", "'self'", "data:"}
    assert headers["X-Content-Type-Options"] == "nosniff"
    assert headers["Referrer-Policy"] == "same-origin"
    assert headers["Cross-Origin-Opener-Policy"] == headers["Cross-Origin-Resource-Policy"] == "same-origin"
    assert "camera=()" in headers["Permissions-Policy"]


def test_a_form_may_lead_to_a_named_origin():
    usual, wider = (directives(content_security_policy(to)) for to in ([], ["https://id.example.org"]))
    assert wider == usual | {"form-action": ["'self'", "https://id.example.org"]}


def test_no_template_has_inline_code():
    folder = Path(settings.TEMPLATES[0]["DIRS"][0])
    pages = [path for path in folder.rglob("*.html") if path.parent.name != "pdf"]  # no browser sees those
    found = {
        str(path.relative_to(folder)): inline_code(re.sub(r"{%.*?%}|{{.*?}}", " ", path.read_text()))
        for path in pages
    }
    assert "base.html" in found
    assert not {name: code for name, code in found.items() if code}


@pytest.mark.parametrize(
    "html",
    [
        "<script>go()</script>",
        "<style>p {}</style>",
        '<svg><path style="fill: red"/></svg>',
        "<button onClick=go()>",
        '<a href=" JavaScript:go()">',
        '<div hx-on:click="go()">',
        '<div hx-trigger="click[ctrlKey]">',
    ],
)
def test_inline_code_is_noticed(html):
    assert inline_code(html)
