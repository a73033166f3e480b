"""What stands in for the operator's hands and for real time when the instruments are simulators."""

import json
import os
import secrets
from collections.abc import Mapping, Sequence
from pathlib import Path
from threading import Event
from typing import Any

from apps.text import InputError, Text
from hardware_agent.config import TOKEN_VARIABLE, Simulation
from hardware_agent.protocol import Expose, Hold, Mount, Step
from hardware_agent.roles import Clock
from hardware_agent.simulators import Control, probes, rigol_dsa815

# Real seconds for which a step is slowed to be watched. The rest of it runs as fast as it can.
WATCHED_STEP_S = 8.0
WATCHED_HOLD_S = 0.5
HEADING = "# Written by `tocsin-agent simulate`, and written again each time that it starts."
RADIUS_M = 1.5
MAX_VOLTS = 110.0  # a 100 V line, and a margin


class PacedClock(Clock):
    """The simulators' time, which waits for nothing, held back so that a person can follow it."""

    def __init__(self, control: Control, speed: float) -> None:
        self._control = control
        self._speed = speed
        self.allowance_s = 0.0

    def now(self) -> float:
        return self._control.clock.now()

    def sleep(self, seconds: float, cancel: Event | None = None) -> None:
        real_s = max(seconds, 0.0)
        if self._speed != 1:
            real_s = min(real_s / self._speed, real_s, max(self.allowance_s, 0.0)) if self._speed else 0.0
            self.allowance_s -= real_s
        super().sleep(real_s, cancel)
        self._control.clock.sleep(seconds - real_s, cancel)


class SimulatedHands:
    def __init__(self, settings: Simulation) -> None:
        self._control = Control(settings.control)
        self.prompts = settings.handling_prompts
        self.clock = PacedClock(self._control, settings.speed)

    def begin(self, step: Step) -> None:
        self.clock.allowance_s = WATCHED_HOLD_S if isinstance(step, Hold | Expose) else WATCHED_STEP_S

    def mount(self, step: Mount) -> None:
        self._control.mount(step.serial, step.nameplate, step.place, step.distance_m, step.partner_serial)

    def operate(self, mode: str | None) -> None:
        self._control.operate(mode)

    def calibrator(self, microphone: int | None) -> None:
        self._control.calibrator(microphone)

    def move_microphones(self, positions_m: Sequence[tuple[float, float, float]]) -> None:
        self._control.move_microphones(dict(enumerate(positions_m, start=1)))

    def mains(self, volts: float) -> None:
        self._control.mains(volts)

    def detector_range(self, index: int) -> None:
        self._control.detector_range(index)

    def antenna(self, polarisation: str) -> None:
        self._control.antenna(polarisation)

    def close(self) -> None:
        self._control.close()


def write_config(path: Path, name: str, port: int, simulation: Simulation, host: str = "127.0.0.1") -> None:
    """Describe the running simulators as an installer would describe real instruments."""
    if path.exists() and not path.read_bytes().startswith(HEADING.encode()):
        text = Text(
            "{path} was not written by this command, so it is left alone. Choose another folder.",
            "{path} 不是由本指令產生的，因此不予覆寫。請改用其他資料夾。",
        )
        raise InputError(text.format(path=path))
    control = Control(simulation.control)
    settings, instruments = control.settings(), control.instruments()
    control.close()
    token = None if os.environ.get(TOKEN_VARIABLE) else secrets.token_urlsafe(24)
    tables: dict[str, Mapping[str, Any]] = {
        "server": {"host": host, "port": port, "token": token},
        "room": {"kind": settings.room, "radius_m": RADIUS_M},
        "calibrator": {"level_db": settings.calibrator_db, "hz": settings.calibrator_hz},
        "drive": {"max_volts": MAX_VOLTS},
        "photodetector": {
            "distance_m": probes.DISTANCE_M,
            "lux_per_volt": probes.LUX_PER_VOLT,
            "saturation_volts": probes.SATURATION_VOLTS,
        },
        "shunt": {"ohms": probes.SHUNT_OHMS},
        "antenna": {
            "distance_m": rigol_dsa815.DISTANCE_M,
            "db_per_m": rigol_dsa815.ANTENNA_DB_PER_M,
            "cable_loss_db": rigol_dsa815.CABLE_LOSS_DB,
        },
        "simulation": simulation.model_dump(),
        **{f"roles.{role}": entry for role, entry in instruments.items()},
    }
    lines = [HEADING, _setting("name", name)]
    for title, table in tables.items():
        lines += ["", f"[{title}]", *(_setting(k, v) for k, v in table.items() if v is not None)]
    path.touch(0o600)  # it may hold the token
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _setting(key: str, value: object) -> str:
    """JSON writes strings, numbers, booleans and lists as TOML does."""
    return f"{key} = {json.dumps(value, ensure_ascii=False)}"
