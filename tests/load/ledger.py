"""What the crowd saw: every request, every error, and everything that the site said it had accepted."""

import math
import time
from collections import Counter
from contextlib import contextmanager
from dataclasses import dataclass, field

_GRACE_S = 2  # for a request that was already on its way when a service came back


@dataclass(frozen=True)
class Accepted:
    action: str  # as the audit trail names it
    user: int
    what: object  # the record's id, a file's name or a comment's text


@dataclass
class Ledger:
    accepted: list[Accepted] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    answers: list[tuple[float, str, float]] = field(default_factory=list)  # when, method, seconds
    retries: list[str] = field(default_factory=list)
    replays: list[int] = field(default_factory=list)  # statuses of POSTs found to be carried out already
    live_updates: list[float] = field(default_factory=list)
    posting: set[object] = field(default_factory=set)
    outages: dict[str, list[float]] = field(default_factory=dict)

    def of(self, *actions):
        return Counter(each.what for each in self.accepted if each.action in actions)

    @contextmanager
    def outage(self, name):
        self.outages[name] = span = [time.monotonic(), math.inf]
        yield
        span[1] = time.monotonic() + _GRACE_S

    def was_down(self, name, since):
        return name in self.outages and since <= self.outages[name][1]
