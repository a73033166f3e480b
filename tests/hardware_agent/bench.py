"""Simulators and an agent as two real processes, and a client that plays the site and the operator."""

import json
import os
import re
import secrets
import signal
import subprocess
import sys
import time
import uuid
from pathlib import Path

import httpx

from apps.text import Text
from hardware_agent import protocol
from hardware_agent.config import TOKEN_VARIABLE, read_config
from hardware_agent.protocol import Job, JobState, JobStatus
from hardware_agent.simulators import Control

ROOT = Path(__file__).resolve().parents[2]
COMMAND = [sys.executable, "-m", "hardware_agent"]
PATIENCE_S = 240


def until(condition, what="the condition"):
    """Poll until something true comes back, and give it."""
    deadline = time.monotonic() + PATIENCE_S
    pause_s = 0.01
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(pause_s)
        pause_s = min(pause_s * 1.3, 0.1)
    return result


def environment():
    """For a child process. Without cached bytecode, each start would compile NumPy and SciPy afresh."""
    variables = {name: value for name, value in os.environ.items() if name != TOKEN_VARIABLE}
    if variables.pop("PYTHONDONTWRITEBYTECODE", None):
        variables["PYTHONPYCACHEPREFIX"] = str(ROOT / ".pytest_cache" / "bytecode")
    return variables


def halted(status):
    return status.state is not JobState.RUNNING


def first_options(prompt):
    """An operator who confirms everything, and picks the first option of each question."""
    return {question.key: question.options[0].value for question in prompt.questions}


class Bench:
    """`devices` maps a serial number to the fields of a simulated device.

    `timeouts_s` shortens the drivers' timeouts by role, and `without` leaves roles to the operator.
    """

    def __init__(
        self,
        folder,
        *,
        room="anechoic",
        microphones=20,
        acquisition="sound-card",
        rate_hz=None,
        devices=None,
        speed=0,
        handling_prompts=False,
        timeouts_s=None,
        without=(),
    ):
        self.folder = Path(folder)
        self.config = self.folder / "agent.toml"
        self.token = secrets.token_hex(16)
        self.agent = self.http = self.control = self._simulators = None
        self._timeouts_s, self._without = timeouts_s or {}, without
        self.folder.mkdir(parents=True, exist_ok=True)
        self._devices = devices or {}
        self.set_devices(self._devices)
        self._options = [
            *("--port", 0, "--room", room, "--microphones", microphones, "--acquisition", acquisition),
            *("--devices", self.folder / "devices.json", "--speed", speed),
            *(("--rate-hz", rate_hz) if rate_hz else ()),
            "--handling-prompts" if handling_prompts else "--no-handling-prompts",
        ]

    def __enter__(self):
        try:
            self._simulators, _ = self._start("simulate", self.folder, *self._options)
            self.control = Control(read_config(self.config).simulation.control)
            for role, seconds in self._timeouts_s.items():
                self.configure(rf"(\[roles\.{role}\]\n)", rf"\1timeout_s = {seconds}\n")
            for role in self._without:
                self.configure(rf"\[roles\.{role}\]\n(.+\n)+", "")
            self.start_agent()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception):
        for client in (self.http, self.control):
            if client:
                client.close()
        for process in (self.agent, self._simulators):
            if process:
                process.kill()
                process.communicate()

    # The processes

    def configure(self, pattern, replacement):
        """Edit the agent's configuration. It takes effect at the agent's next start."""
        text, count = re.subn(pattern, replacement, self.config.read_text("utf-8"), count=1)
        assert count, pattern
        self.config.write_text(text, "utf-8")

    def start_agent(self):
        """On the same port and journal as before."""
        self.agent, line = self._start("serve", self.config)
        self.url = line.removeprefix("Listening on ").strip()
        self.configure(r"(?m)^port = \d+", f"port = {self.url.rpartition(':')[2]}")
        if self.http:
            self.http.close()
        headers = {"Authorization": f"Bearer {self.token}"}
        self.http = httpx.Client(base_url=self.url, headers=headers, timeout=60, trust_env=False)

    def kill_agent(self, how=signal.SIGKILL):
        """Gives its exit status."""
        self.agent.send_signal(how)
        self.agent.communicate(timeout=PATIENCE_S)
        status, self.agent = self.agent.returncode, None
        return status

    def command(self, *arguments):
        """Run `tocsin-agent` to its end."""
        return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, **self._surroundings())

    def _surroundings(self):
        return {"cwd": ROOT, "text": True, "env": environment() | {TOKEN_VARIABLE: self.token}}

    def _start(self, *arguments):
        log = self.folder / f"{arguments[0]}.log"
        with log.open("a") as errors:
            command = [*COMMAND, *map(str, arguments)]
            process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, **self._surroundings())
        line = process.stdout.readline()
        assert line, log.read_text()
        return process, line

    # The simulators

    def set_devices(self, devices):
        (self.folder / "devices.json").write_text(json.dumps(devices, default=str))

    def fault(self, kind, role=None, on="", value=None):
        self.control.inject(kind, role, on, value)

    def clear_faults(self):
        self.control.clear_faults()

    def outputs_on(self):
        """What is truly on, whatever the agent believes."""
        outputs = self.control.outputs()
        return [
            name
            for name in ("generator", "high_voltage", "moving", "chamber", "supply")
            if getattr(outputs, name)
        ]

    # The site's side of the protocol

    def describe(self):
        return protocol.Bench.model_validate_json(self.http.get("/v1/bench").raise_for_status().content)

    def put(self, job_id, steps):
        job = Job(title=Text.plain(job_id), steps=list(steps))
        return self.http.put(f"/v1/jobs/{job_id}", content=job.model_dump_json())

    def submit(self, job_id, steps):
        return self._status(self.put(job_id, steps))

    def status(self, job_id):
        return self._status(self.http.get(f"/v1/jobs/{job_id}"))

    def abort(self, job_id):
        return self._status(self.http.post(f"/v1/jobs/{job_id}/abort"))

    def resume(self, job_id):
        return self._status(self.http.post(f"/v1/jobs/{job_id}/resume"))

    def answer(self, status, values=None):
        answer = {"prompt_id": status.prompt.id, "values": values or {}}
        return self._status(self.http.post(f"/v1/jobs/{status.id}/answer", json=answer))

    def wait(self, job_id, condition=halted):
        return until(lambda: condition(status := self.status(job_id)) and status, f"job {job_id}")

    def finish(self, job_id, operator=first_options):
        """Answer prompts until the job ends or is interrupted."""
        while (status := self.wait(job_id)).state is JobState.WAITING:
            self.answer(status, operator(status.prompt))
        return status

    def run(self, steps, operator=first_options):
        job_id = uuid.uuid4().hex
        self.submit(job_id, steps)
        return self.finish(job_id, operator)

    def download(self, status):
        """The job's files by their SHA-256."""
        get = lambda file: self.http.get(f"/v1/jobs/{status.id}/files/{file.name}")  # noqa: E731
        return {file.sha256: get(file).raise_for_status().content for file in status.files()}

    def reset(self):
        """Leave the bench as a test expects to find it, with the devices that it began with."""
        self.clear_faults()
        self.set_devices(self._devices)
        if self.agent is None:
            self.start_agent()
        if job_id := self.describe().active_job:
            self.abort(job_id)
        until(lambda: not ((bench := self.describe()).active_job or bench.alarms), "an idle bench")

    @staticmethod
    def _status(response):
        assert response.status_code == 200, response.text
        return JobStatus.model_validate_json(response.content)
