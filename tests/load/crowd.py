"""Users of every role, each in a thread, who think, and then move a case on or read something."""

import random
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass

from tests.load import cases

_SHARES = {"technician": 0.28, "reviewer": 0.12, "auditor": 0.04, "administrator": 0.04}
_EVERYONE = ["/", "/applications/", "/approvals/", "/lots/", "/certificates/", "/notices/", "/search/"]
_LISTS = {
    "manufacturer": _EVERYONE,
    "technician": [*_EVERYONE, "/orders/", "/calendar/", "/equipment/"],
    "reviewer": [*_EVERYONE, "/orders/", "/companies/", "/lots/severity/"],
    "auditor": [*_EVERYONE, "/orders/", "/audit/"],
    "administrator": ["/", "/users/", "/equipment/", "/notices/", "/search/"],
}
_WORDS = ["揚聲器", "CS-10", "Ceiling", "LOAD", "電子", "LOT-2024-0001", "範例"]
_DETAIL = re.compile(r'href="(/(?:applications|approvals|lots|certificates|orders|runs|companies)/\d+/)"')
_WORKS = 0.85  # the chance that someone with work waiting does it, and does not read
_APPLIES = 0.1  # the chance that a manufacturer with nothing to do applies for something
_BENCH_QUEUE = 2


def roles(users):
    """How many of each, and at least one. The rest are manufacturers."""
    staff = {role: max(1, round(users * share)) for role, share in _SHARES.items()}
    return staff | {"manufacturer": max(1, users - sum(staff.values()))}


@dataclass(eq=False)
class Turn:
    case: object
    whose: object


class Crowd:
    def __init__(self, users, agents, types, ledger, think_s, seed):
        self.users, self.ledger, self.think_s, self.chance = users, ledger, think_s, random.Random(seed)
        self._benches = [*agents] * _BENCH_QUEUE
        self._turns, self._types, self._applied = [], dict(types), 0
        self._lock, self._over = threading.Lock(), threading.Event()

    def sign_in(self):
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda user: user.sign_in(), self.users))

    @contextmanager
    def working(self):
        """At the end everyone finishes the request in hand, and the cases stay where they are."""
        threads = [threading.Thread(target=self._work, args=[user], daemon=True) for user in self.users]
        for thread in threads:
            thread.start()
        try:
            yield
        finally:
            self._over.set()
        for thread in threads:
            thread.join()
        for turn in self._turns:
            turn.case.close()

    def take_bench(self):
        with self._lock:
            return self._benches.pop(0) if self._benches else None

    def leave_bench(self, agent):
        self._benches.append(agent)

    def _work(self, user):
        links = []
        while not self._over.wait(self.think_s * self.chance.uniform(0.2, 1.8)):
            try:
                if self.chance.random() < _WORKS and (case := self._take(user)):
                    self._advance(case, user)
                elif user.role == "manufacturer" and (self._applied < 2 or self.chance.random() < _APPLIES):
                    self._advance(self._new_case(user), None)
                else:
                    links = self._read(user, links)
            except Exception as error:
                self.ledger.errors.append(f"{type(error).__name__}: {error}")

    def _take(self, user):
        """What one has begun comes before what waits for anyone of the role."""
        with self._lock:
            for whose in (user, user.role):
                if turn := next((turn for turn in self._turns if turn.whose == whose), None):
                    self._turns.remove(turn)
                    return turn.case
        return None

    def _advance(self, case, user):
        try:
            turn = Turn(case, case.send(user))
        except StopIteration:
            return
        with self._lock:
            self._turns.append(turn)

    def _new_case(self, maker):
        with self._lock:
            self._applied += 1
            if self._applied % 2 == 0 and self._types[maker.pk]:
                return cases.lot(maker, self._types[maker.pk].pop())
        return cases.type_approval(maker, self)

    def _read(self, user, links):
        """Open one of the records that the last page showed, or a list. Gives the new page's records."""
        if links and self.chance.random() < 0.6:
            page = user.follow(self.chance.choice(links))
        elif (path := self.chance.choice(_LISTS[user.role])) == "/search/":
            page = user.page(path, find=self.chance.choice(_WORDS))
        else:
            page = user.page(path)
        return _DETAIL.findall(page.text)
