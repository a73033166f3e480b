"""Time each role's pages on the full data set and on its tenth, side by side. Use a quiet machine.

It exits with 1 if a target is missed. docs/performance.md describes the method.
"""

import argparse
import json
import statistics
import subprocess
import sys
import time
from collections import defaultdict
from contextlib import ExitStack, contextmanager

import httpx

from labsite import processes
from tests.hardware_agent.bench import ROOT, until
from tests.production.services import PrivateRedis
from tests.scale import sets

LIMIT_MS, LIMIT_RATIO = 200, 1.5
_PLAN = """
import json
from labsite import setup
setup.load_django(None)
setup.migrate()
from django.test import Client
from tests.scale import visits
plan = {}
for role, user in visits.people().items():
    (browser := Client()).force_login(user)
    plan[role] = [browser.cookies["sessionid"].value, visits.pages(user)]
print(json.dumps(plan))
"""


@contextmanager
def site(name):
    """Gives a client of the set's own site, and the session and the pages of each role."""
    with sets.served(name) as environment, PrivateRedis() as redis:
        where = {"cwd": ROOT, "env": environment | {"TOCSIN_REDIS_URL": redis.url}}
        plan = json.loads(subprocess.check_output([sys.executable, "-c", _PLAN], **where))
        port = processes.free_port()
        command = [sys.executable, "-m", "labsite.cli", "run", "site", "--port", str(port)]
        with subprocess.Popen(command, **where) as process:
            try:
                until(lambda: processes.listening(port), "the site")
                with httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=300, trust_env=False) as http:
                    yield http, plan
            finally:
                process.terminate()


def timed(http, session, path):
    began = time.perf_counter()
    answer = http.get(path, headers={"Cookie": f"sessionid={session}"})
    assert answer.status_code == 200, (path, answer.status_code)
    return (time.perf_counter() - began) * 1000


def p95(times):
    return statistics.quantiles(times, n=20, method="inclusive")[-1]


def measure(sites, role, kind, rounds):
    """By set and page, after one round that warms the caches. The two sites take turns."""
    times = {name: defaultdict(list) for name in sites}
    for warm in [False, *[True] * rounds]:
        for paths in zip(*(plan[role][1][kind] for _http, plan in sites.values()), strict=True):
            for path, (name, (http, plan)) in zip(paths, sites.items(), strict=True):
                taken = timed(http, plan[role][0], path)
                if warm:
                    times[name][path].append(taken)
    return times


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.scale", description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--role", action="append", help="only this one; repeatable")
    arguments, missed = parser.parse_args(), False
    for name in sets.FRACTIONS:
        if not sets.exists(name):
            sets.make(name)
        print(f"{name}: {sets.summary(name)}")
    with ExitStack() as stack:
        sites = {name: stack.enter_context(site(name)) for name in sets.FRACTIONS}
        print(f"\n{'ms':29}{'requests':>9}{'median':>8}{'p95':>6}{'tenth':>7}{'ratio':>7}  slowest page")
        for role in arguments.role or sites["full"][1]:
            for kind in ("lists", "search", "details"):
                times = measure(sites, role, kind, arguments.rounds)
                full, tenth = (
                    [ms for page in times[name].values() for ms in page] for name in ("full", "tenth")
                )
                worst, path = max((statistics.median(ms), path) for path, ms in times["full"].items())
                miss = p95(full) >= LIMIT_MS or p95(full) > LIMIT_RATIO * p95(tenth)
                missed |= miss
                print(
                    f"{role:20}{kind:9}{len(full):9}{statistics.median(full):8.0f}{p95(full):6.0f}{p95(tenth):7.0f}"
                    f"{p95(full) / p95(tenth):7.2f}  {worst:.0f} {path[:60]}{'  MISS' * miss}",
                    flush=True,
                )
    sys.exit(missed)


if __name__ == "__main__":
    main()
