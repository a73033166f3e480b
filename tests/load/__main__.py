"""Put a crowd on a system of its own, break that, and check that nothing was lost or done twice.

It exits with 1 on a miss, and then keeps the logs. docs/performance.md describes the method.
"""

import argparse
import shutil
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from labsite import processes
from tests.load.trial import Plan, Trial


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.load", description=__doc__)
    for name, kind, meaning in (
        ("users", int, "at least one of each role"),
        ("seconds", float, "of calm, in which no error is allowed"),
        ("think", float, "mean seconds between one user's actions"),
        ("records", str, "the set that it starts from: full, tenth, or '' for none"),
        ("benches", int, "simulated"),
        ("workers", int, "Celery processes"),
        ("seed", int, "of the users' choices"),
    ):
        parser.add_argument(
            f"--{name}", type=kind, default=getattr(Plan, name), help=f"{meaning} (%(default)s)"
        )
    for name in ("faults", "backup"):
        parser.add_argument(f"--{name}", action=argparse.BooleanOptionalAction, default=True)
    plan, began = Plan(**vars(parser.parse_args())), time.monotonic()

    def say(line):
        print("{:2.0f}:{:02.0f} ".format(*divmod(round(time.monotonic() - began), 60)), line, flush=True)

    processes.stop_on_signals()
    folder = Path(tempfile.mkdtemp(prefix="tocsin-load-"))
    say(f"setting up in {folder}")
    with Trial(plan, folder, say) as trial:
        trial.run()
    for miss, count in Counter(trial.misses).most_common(30):
        print(f"MISS {miss}{f' ({count} times)' * (count > 1)}")
    if trial.misses:
        sys.exit(f"FAILED. The logs are in {folder}.")
    shutil.rmtree(folder)
    say("PASSED")


if __name__ == "__main__":
    main()
