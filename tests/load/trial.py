"""One whole trial: a calm spell, faults and a backup under the same load, and then the checks."""

import json
import statistics
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, replace

from tests.hardware_agent.bench import Bench
from tests.load import checks, restoring
from tests.load.cases import DEVICES
from tests.load.crowd import Crowd, roles
from tests.load.faults import Faults
from tests.load.ledger import Ledger
from tests.load.system import SLOW_MS, System
from tests.load.user import User
from tests.scale import sets

_SETTLING_S = 240
_FIRST_DOCUMENTS_S = 300
_UNSETTLED = """SELECT (SELECT count(*) FROM certificates_rendering)
    + (SELECT count(*) FROM testruns_run WHERE id > %s AND (finished_at IS NULL OR held_by_agent))"""
_NEEDED = ["application.submitted", "lot.applied", "run.started", "approval.granted", "lot.decided"]


@dataclass
class Plan:
    users: int = 50
    seconds: float = 300  # of the calm spell
    think: float = 5  # mean seconds between one user's actions
    records: str = "full"
    benches: int = 2
    workers: int = 1
    faults: bool = True
    backup: bool = True
    seed: int = 1


class Trial:
    """Entering it sets the system up. After `run`, `misses` says what went wrong."""

    def __init__(self, plan, folder, say=print):
        self.plan, self.folder, self.say, self.ledger, self.misses = plan, folder, say, Ledger(), []

    def __enter__(self):
        with ExitStack() as stack:
            self._set_up(stack)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *exception):
        self._stack.close()

    def _set_up(self, stack):
        plan = self.plan
        if plan.records and not sets.exists(plan.records):
            sets.make(plan.records)
        self.system = system = stack.enter_context(
            System(self.folder / "original", plan.workers, plan.records)
        )
        benches = [
            stack.enter_context(Bench(self.folder / f"bench-{n}", microphones=1, speed=2, devices=DEVICES))
            for n in range(plan.benches)
        ]
        self.journals = [bench.folder / "journal" for bench in benches]
        wanted = roles(plan.users), [(bench.url, bench.token) for bench in benches]
        added = json.loads(system.python("tests.load.accounts", *map(json.dumps, wanted)))
        system.start_all()
        users = [User(system, self.ledger, *each) for each in added["users"]]
        for user in users:
            stack.callback(user.http.close)
        self.crowd = Crowd(users, added["agents"], added["types"], self.ledger, plan.think, plan.seed)
        self.crowd.sign_in()
        with system.connection() as db:
            self.since = checks.marks(db)
        self.say(
            f"{len(users)} users signed in, on {self.since['lots_lot']:,} lots "
            f"and {self.since['core_auditentry']:,} audit entries"
        )

    def run(self):
        plan, backup = self.plan, None
        with self.crowd.working():
            self._calm()
            if self.ledger.errors:
                plan = replace(plan, faults=False, backup=False)  # it has failed already
            faults = Faults(self.system, self.ledger, pause_s=5)
            if plan.faults:
                faults.database()  # first, since it would end a backup
            with ThreadPoolExecutor(1) as pool:
                if plan.backup:
                    backup = pool.submit(restoring.back_up, self.system, self.folder / "backups")
                if plan.faults:
                    faults.the_rest()
            if plan.faults:
                self._after(faults)
        self._settle()
        self._judge()
        if backup:
            self._restore(backup.result())

    def _wait(self, condition, seconds):
        deadline = time.monotonic() + seconds
        while not (met := condition()) and time.monotonic() < deadline:
            time.sleep(0.5)
        return met

    def _calm(self):
        """It lasts longer than planned if the crowd has not yet been through every kind of work."""
        ledger, began = self.ledger, time.monotonic()
        time.sleep(self.plan.seconds)
        if not self._wait(lambda: ledger.errors or all(map(ledger.of, _NEEDED)), _FIRST_DOCUMENTS_S):
            self.misses.append(f"never reached: {[each for each in _NEEDED if not ledger.of(each)]}")
        answers, errors = [each for each in ledger.answers if each[0] >= began], len(ledger.errors)
        logged = [f"{name} logged: {entry['message']}" for name, entry in self.system.logged_errors()]
        self.misses += logged
        for error, count in Counter(ledger.errors).most_common(5):
            self.say(f"{count} × {error}")
        self.say(
            f"calm for {time.monotonic() - began:.0f} s: {len(answers):,} requests, "
            f"{errors} errors, {len(logged)} errors logged"
        )
        for method in ("GET", "POST"):
            self.say(f"  {method}: {_spread([s * 1000 for _at, how, s in answers if how == method])}")
        waits, posts = self.system.lock_waits_ms(), len(ledger.accepted)
        self.say(f"  waits over {SLOW_MS} ms for the audit lock, beside {posts:,} POSTs: {_spread(waits)}")

    def _after(self, faults):
        ledger = self.ledger
        if not self._wait(lambda: ledger.live_updates and ledger.live_updates[-1] > faults.last_at, 90):
            self.misses.append("no WebSocket was told of a change after the faults")
        self.say(f"faults: {'; '.join(faults.done)}")
        retries = Counter(ledger.retries)
        self.say(
            f"  sent again: {retries['site']} unanswered, {retries['PostgreSQL']} after a 503; "
            f"{len(ledger.replays)} POSTs to the API had been carried out already"
        )

    def _settle(self):
        began = time.monotonic()
        self._wait(lambda: not self.system.value(_UNSETTLED, self.since["testruns_run"]), _SETTLING_S)
        self.say(f"the last run and signature came {time.monotonic() - began:.0f} s after the crowd left")

    def check(self, db):
        return checks.everything(db, self.ledger, self.since, self.journals)

    def _judge(self):
        ledger, system = self.ledger, self.system
        self.misses += [*ledger.errors, *(f"the {name} died" for name in system.died())]
        on_benches = system.value("SELECT count(*) FROM testruns_run WHERE agent_id IS NOT NULL")
        if not on_benches or not ledger.live_updates:
            self.misses.append("no run was followed on a bench")
        counts = ", ".join(f"{ledger.of(action).total()} {action}" for action in _NEEDED)
        self.say(f"accepted {len(ledger.accepted):,} POSTs: {counts}; {on_benches} runs on benches")
        with system.connection() as db:
            faults = self.check(db)
        self.say(f"submissions, runs, documents, numbers and the audit chain: {len(faults)} faults")
        self.misses += faults

    def _restore(self, backup):
        meanwhile = backup.entries_after - backup.entries_before
        self.say(f"backed up in {backup.seconds:.0f} s, while {meanwhile:,} audit entries were added")
        auditor = next(user for user in self.crowd.users if user.role == "auditor")
        folder = self.folder / "backups"
        generated = self.since["certificates_certificate"] if self.plan.records else 0
        self.misses += restoring.restore(self.system, backup, folder, auditor, generated, self.say)


def _spread(ms):
    if len(ms) < 2:
        return f"{len(ms)}{''.join(f', of {each:.0f} ms' for each in ms)}"
    median, p95 = statistics.median(ms), statistics.quantiles(ms, n=20, method="inclusive")[-1]
    return f"{len(ms):,}, median {median:.0f} ms, 95th percentile {p95:.0f} ms, longest {max(ms):.0f} ms"
