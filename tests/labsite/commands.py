"""The commands that run until Ctrl-C."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager

from tests.hardware_agent.bench import ROOT

ENVIRONMENT = {key: value for key, value in os.environ.items() if not key.startswith(("DJANGO_", "TOCSIN_"))}


def alive(group):
    try:
        os.killpg(group, 0)
    except ProcessLookupError:
        return False
    return True


@contextmanager
def running(*arguments, last_line, program=(sys.executable, "-m", "labsite.cli"), cwd=ROOT, env=ENVIRONMENT):
    """Gives what the command printed on starting. On leaving, Ctrl-C must stop all that it started."""
    command = [*program, *map(str, arguments)]
    process = subprocess.Popen(
        command,
        cwd=cwd,
        env=env,
        text=True,
        start_new_session=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    try:
        printed = ""
        while last_line not in printed:
            line = process.stdout.readline()
            assert line, printed
            printed += line
        yield printed
        process.send_signal(signal.SIGINT)
        printed += process.communicate(timeout=120)[0]
        assert (process.returncode, alive(process.pid)) == (0, False)
        assert "Traceback" not in printed, printed
    finally:
        if alive(process.pid):
            os.killpg(process.pid, signal.SIGKILL)
