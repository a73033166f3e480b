"""The users of `tests.lab.Lab` in a stack, who reach it only over TLS."""

import json

from websockets.sync.client import connect

from tests.hardware_agent.bench import until
from tests.running import _SET_UP, Api, RunningSite
from tests.signing_in import sign_in


class People(RunningSite):
    def __init__(self, stack):
        self.stack = stack
        self.tokens = json.loads(stack.run("site", "python", "-c", _SET_UP).stdout)
        for name, token in self.tokens.items():
            api = Api.__new__(Api)
            api.http = stack.browser()
            api.http.base_url = f"{stack.url}/api/v1"
            api.http.headers["Authorization"] = f"Bearer {token}"
            setattr(self, name, api)

    def signed_in(self, name):
        sign_in(browser := self.stack.browser(), f"{name}@example.org")
        return browser

    def watch(self, browser, order):
        return connect(
            f"{self.stack.url.replace('https', 'wss')}/ws/orders/{order}/",
            ssl=self.stack.tls(),
            origin=self.stack.url,
            additional_headers={"Cookie": "; ".join(f"{k}={v}" for k, v in browser.cookies.items())},
            proxy=None,
            open_timeout=120,
        )

    def certificate(self, application):
        """Finish the tests by typing, approve, and wait for a worker's signature."""
        self.type_the_rest(application["order"])
        self.technician.post(f"/orders/{application['order']}/hand-in/")
        self.decide(application, "approve")
        [found] = self.maker.all("/certificates/", kind="type-approval")
        path = f"/certificates/{found['id']}/"
        return until(lambda: (found := self.maker.get(path))["pdf_sha256"] and found, "the signature")
