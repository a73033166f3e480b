"""Kills each part of a system in turn, at a moment when it has something to lose, and starts it again."""

import time

from tests.load.system import System

_DOWN_S = 4
_CHOOSING_S = 15
_ON_A_BENCH = "SELECT count(*) FROM testruns_run WHERE state = 'running'"
_RENDERING = "SELECT count(*) FROM certificates_rendering WHERE claimed_until > now()"
_CHANGING = """SELECT count(*) FROM pg_locks
WHERE relation = 'core_audithead'::regclass AND mode = 'RowExclusiveLock'"""
# A request whose change is committed, and whose answer has not left.
_UNANSWERED = "SELECT count(*) FROM core_receipt WHERE status IS NULL AND at > now() - interval '1 s'"


class Faults:
    def __init__(self, system: System, ledger, pause_s):
        self.system, self.ledger, self.pause_s, self.done = system, ledger, pause_s, []

    def _await(self, query, words):
        """Gives the words if the moment came."""
        deadline = time.monotonic() + _CHOOSING_S
        with self.system.connection() as connection:
            while time.monotonic() < deadline:
                if connection.execute(query).fetchone()[0]:
                    return f" {words}"
                time.sleep(0.01)
        return ""

    def _kill(self, name, moment):
        with self.ledger.outage(name):
            self.system.kill(name)
            time.sleep(_DOWN_S)
            self.system.start(name)
        self._note(f"killed {name}{moment}")

    def _note(self, what):
        self.done.append(what)
        time.sleep(self.pause_s)

    def database(self):
        self._kill("PostgreSQL", self._await(_CHANGING, "inside a change"))

    def the_rest(self):
        self._kill("site", self._await(_UNANSWERED, "between a commit and its answer"))
        workers = [name for name in self.system.commands if name.startswith("worker")]
        self._kill(workers[0], self._await(_ON_A_BENCH, "during a run"))
        self._kill("Redis", self._await(_ON_A_BENCH, "during a run"))
        moment = self._await(_ON_A_BENCH, "during a run")
        self.system.redis.flush()
        self._note(f"flushed Redis{moment}")
        self.last_at = time.monotonic()
        self._kill(workers[-1], self._await(_RENDERING, "while a document was being made"))
