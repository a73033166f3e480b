"""One signed-in person, who sends a request again while the site or its database is known to be down."""

import re
import threading
import time
import uuid
from contextlib import contextmanager, suppress

import httpx
from websockets.exceptions import WebSocketException
from websockets.sync.client import connect

from tests.load.ledger import Accepted
from tests.signing_in import sign_in


class FailedError(Exception):
    """An answer that no fault excuses."""


class Proxy(httpx.HTTPTransport):
    """Stands in for the TLS proxy: whatever the address, a request goes to the site's own port."""

    def __init__(self, port):
        super().__init__(verify=False)  # there is no TLS, so loading the authorities would be wasted
        self.port = port

    def handle_request(self, request):
        inner = httpx.Request(
            request.method,
            request.url.copy_with(scheme="http", host="127.0.0.1", port=self.port),
            headers=[*request.headers.raw, (b"X-Forwarded-Proto", b"https")],
            stream=request.stream,
            extensions=request.extensions,
        )
        return super().handle_request(inner)


class User:
    def __init__(self, system, ledger, role, pk, email):
        self.system, self.ledger, self.role, self.pk, self.email = system, ledger, role, pk, email
        self.http = httpx.Client(
            base_url=system.public_url,
            transport=Proxy(system.port),
            headers={"Origin": system.public_url, "Accept-Language": "en" if pk % 4 == 0 else "zh-TW"},
            timeout=60,
            trust_env=False,
        )

    def sign_in(self):
        sign_in(self.http, self.email)

    def send(self, method, path, **options):
        while True:
            began = time.monotonic()
            try:
                response = self.http.request(method, path, **options)
            except httpx.TransportError as error:
                if not self.ledger.was_down("site", began) or isinstance(error, httpx.TimeoutException):
                    raise FailedError(f"{self.role} {method} {path}: {error!r}") from error
                self.ledger.retries.append("site")
                time.sleep(1)
                continue
            if response.status_code != 503 or not self.ledger.was_down("PostgreSQL", began):
                self.ledger.answers.append((began, method, time.monotonic() - began))
                return response
            self.ledger.retries.append("PostgreSQL")
            time.sleep(int(response.headers["Retry-After"]))

    def _expect(self, response, *statuses):
        if response.status_code not in statuses:
            request, said = response.request, " ".join(re.sub("<[^>]*>", "", response.text).split())[:300]
            raise FailedError(
                f"{self.role} {request.method} {request.url.path}: {response.status_code} {said}"
            )
        return response

    def page(self, path, **params):
        return self._expect(self.send("GET", path, params=params or None), 200)

    def follow(self, link):
        """A draft's link leads on to its form."""
        response = self._expect(self.send("GET", link), 200, 302)
        return self.page(response.headers["Location"]) if response.is_redirect else response

    def get(self, path, **params):
        return self.page(f"/api/v1{path}", **params).json()

    @contextmanager
    def _posting(self):
        self.ledger.posting.add(self)
        try:
            yield
        finally:
            self.ledger.posting.discard(self)

    def _post(self, path, **options):
        """The answer; or, if that was lost in a crash, what the site still knows of it."""
        headers = {"Idempotency-Key": str(uuid.uuid4()), "X-CSRFToken": self.http.cookies["csrftoken"]}
        with self._posting():
            response = self.send("POST", f"/api/v1{path}", headers=headers, **options)
        if "Idempotent-Replayed" in response.headers:
            self.ledger.replays.append(response.status_code)
            if response.status_code == 409:
                return response.json()
        return self._expect(response, 200, 201).json()

    def post(self, action, path, /, **body):
        """Gives the id of the record that was made or changed."""
        answer = self._post(path, json=body)
        pk = int(answer["subject"].partition(":")[2]) if "subject" in answer else answer.get("id")
        self.ledger.accepted.append(Accepted(action, self.pk, pk))
        return pk

    def upload(self, action, path, suffix, content, **fields):
        """Gives the id in the answer, or None if that was lost."""
        name = f"{uuid.uuid4().hex}{suffix}"
        answer = self._post(path, data=fields, files={"file": (name, content)})
        self.ledger.accepted.append(Accepted(action, self.pk, name))
        return answer.get("id")

    def fill_in(self, action, what, page, path, **values):
        """Send a page's form, as a browser does."""
        token = re.search(r'csrfmiddlewaretoken" value="(\w+)', self.page(page).text)[1]
        with self._posting():
            response = self.send("POST", path, data={"csrfmiddlewaretoken": token, **values})
        self.page(self._expect(response, 302).headers["Location"])
        self.ledger.accepted.append(Accepted(action, self.pk, what))

    @contextmanager
    def watching(self, order):
        """Keep an order's WebSocket open, and open it again as its page does."""
        done, system = threading.Event(), self.system
        url = f"ws://127.0.0.1:{system.port}/ws/orders/{order}/"
        headers = {"Cookie": "; ".join(f"{name}={value}" for name, value in self.http.cookies.items())}

        def listen():
            while not done.is_set():
                with (
                    suppress(OSError, WebSocketException),
                    connect(url, origin=system.public_url, additional_headers=headers, proxy=None) as socket,
                ):
                    while not done.is_set():
                        with suppress(TimeoutError):
                            socket.recv(timeout=1)
                            self.ledger.live_updates.append(time.monotonic())
                done.wait(1)

        threading.Thread(target=listen, daemon=True).start()
        try:
            yield
        finally:
            done.set()
