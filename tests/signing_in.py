"""Signing in where a second factor is required. Only `enrol` needs Django."""

import base64
import re
import time

from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.hotp import HOTP

from tests.people import PASSWORD

SECRET = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ"  # that of the examples in RFC 6238
SCOPES = ["read", "write:applications", "write:testing", "write:administration"]
_secrets, _last_steps = {}, {}


def code(secret=SECRET, steps_ahead=0, step=None):
    """What an authenticator app shows."""
    step = int(time.time() // 30) + steps_ahead if step is None else step
    return HOTP(base64.b32decode(secret.replace(" ", "")), 6, SHA1()).generate(step).decode()


def enrol(user):
    """In the site's own process, and before any token is issued. Gives the recovery codes."""
    from allauth.mfa.models import Authenticator

    from apps.accounts import second_factor

    codes = second_factor.enrol(actor=user, secret=SECRET, code=code())
    app = Authenticator.objects.get(user=user, type="totp")
    app.data["last_step"] = 0  # as if it were long ago, so that the present code is unused
    app.save()
    return codes


def _unused_code(account):
    """A code works once, so a third sign-in within 30 s has to wait."""
    step = _last_steps[account] = max(_last_steps.get(account, 0) + 1, int(time.time() // 30))
    time.sleep(max(0, (step - 1) * 30 - time.time()))
    return code(_secrets.get(account, SECRET), step=step)


def _submit(client, page, **values):
    assert page.status_code == 200, (page.status_code, page.text[:2000])
    values["csrfmiddlewaretoken"] = re.search(r'"csrfmiddlewaretoken" value="(\w+)"', page.text)[1]
    return client.post(page.url, data=values, headers={"Referer": str(page.url)}, follow_redirects=False)


def sign_in(client, email, password=PASSWORD):
    """Sign in an `httpx.Client` whose base is the site's address. It sets up an app if the site asks."""
    account = (str(client.base_url), email)
    answer = _submit(client, client.get("/account/sign-in/"), login=email, password=password)
    assert answer.status_code == 302, answer.text
    if answer.headers["Location"] == "/account/sign-in/code/":
        page = client.get(answer.headers["Location"])
        if offered := re.search(r'id="key">([^<]+)', page.text):
            _secrets[account] = offered[1]
        answer = _submit(client, page, code=_unused_code(account))
        assert answer.status_code == 302 or 'id="codes"' in answer.text, answer.text
    return client


def new_token(client, password=PASSWORD):
    """A token with every scope, for a client that is signed in."""
    form = client.get("/account/tokens/new/")
    page = _submit(client, form, name="test", scopes=SCOPES, days=1, password=password)
    return re.search(r'id="secret">([^<]+)', page.text)[1]
