"""The `tocsin-agent` command."""

import json
import logging
import sys
from contextlib import ExitStack, closing
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from pydantic import ValidationError

from apps import __version__
from apps.text import InputError, Text
from hardware_agent.config import Simulation, explain, read_config
from hardware_agent.journal import Journal

FAULT = 1
UNUSABLE_INPUT = 2

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
ConfigArgument = Annotated[Path, typer.Argument(metavar="CONFIG", help="The bench's TOML file.")]


class RoomKind(StrEnum):
    ANECHOIC = "anechoic"
    HEMI_ANECHOIC = "hemi-anechoic"
    REVERBERATION = "reverberation"


class Acquisition(StrEnum):
    SOUND_CARD = "sound-card"
    LAN_XI = "lan-xi"


@app.callback(invoke_without_command=True)
def agent(version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False) -> None:
    """Drive the instruments of one test bench for a Tocsin site."""
    if version:
        typer.echo(__version__)


@app.command()
def serve(path: ConfigArgument) -> None:
    """Run the agent. Ctrl-C switches every output off and stops it."""
    from hardware_agent import service

    stop = service.StopSignal()
    config = read_config(path)
    with closing(Journal(config.journal)) as journal:
        journal.claim()
        _exit_on(service.serve(config, journal, stop))


@app.command()
def check(
    path: ConfigArgument,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Say which of the configured instruments answer, and what is wrong with the others."""
    from hardware_agent import checkup

    findings = checkup.examine(read_config(path))
    if as_json:
        typer.echo(json.dumps({"instruments": [finding._asdict() for finding in findings]}))
    else:
        checkup.print_table(findings)
    if any(finding.state == "fault" for finding in findings):
        raise typer.Exit(FAULT)


@app.command()
def simulate(
    folder: Annotated[Path, typer.Argument(help="Where agent.toml and the journal go.")],
    with_agent: Annotated[bool, typer.Option("--serve", help="Run the agent too.")] = False,
    host: Annotated[str, typer.Option(help="The address that the agent listens on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The agent's port; 0 for any free one.")] = 8765,
    name: Annotated[str, typer.Option(help="The bench's name.")] = "Simulated bench",
    room: RoomKind = RoomKind.ANECHOIC,
    microphones: Annotated[int, typer.Option(min=1, help="With 1, it is moved from point to point.")] = 20,
    acquisition: Acquisition = Acquisition.SOUND_CARD,
    rate_hz: Annotated[int | None, typer.Option(help="The sample rate, if not the driver's own.")] = None,
    devices: Annotated[Path | None, typer.Option(help="Which serial number is which device.")] = None,
    background_db: Annotated[float, typer.Option(help="The room's own noise: pink, unweighted.")] = 15.0,
    reflections_m: Annotated[
        float | None, typer.Option(help="Spoil the free field: where reflections equal the direct sound.")
    ] = None,
    speed: Annotated[
        float, typer.Option(min=0, help="Simulated seconds a second. 1 is real time; 0 never waits.")
    ] = 2.0,
    handling_prompts: Annotated[
        bool, typer.Option(help="Ask before the simulated hands move anything.")
    ] = True,
) -> None:
    """Start simulated instruments on this computer, and write the agent's configuration for them."""
    from hardware_agent import service, simulation
    from hardware_agent.simulators import BenchSettings, SimulatedBench, read_devices

    stop = service.StopSignal()
    if devices:
        read_devices(devices)  # so that a mistake shows now, and not at the first mounting
    chosen = {"room": room.value, "microphones": microphones, "acquisition": acquisition.value}
    field = {"background_db": background_db, "reflections_m": reflections_m}
    settings = BenchSettings.model_validate(chosen | field | {"rate_hz": rate_hz, "devices_file": devices})
    path = folder / "agent.toml"
    with ExitStack() as afterwards:
        journal = afterwards.enter_context(closing(Journal(folder / "journal")))
        journal.claim()  # before the configuration of an agent that is running could be overwritten
        bench = afterwards.enter_context(SimulatedBench(settings))
        pace = Simulation(control=bench.address, speed=speed, handling_prompts=handling_prompts)
        simulation.write_config(path, name, port, pace, host)
        if with_agent:
            _exit_on(service.serve(read_config(path), journal, stop))
        else:
            journal.close()
            print(f"Simulating. Start the agent with: tocsin-agent serve {path}", flush=True)
            stop.wait()


def _exit_on(alarms: list[Text]) -> None:
    for alarm in alarms:
        typer.echo(f"tocsin-agent: {alarm}", err=True)
    if alarms:
        raise typer.Exit(FAULT)


def main() -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("hardware_agent").setLevel(logging.INFO)
    try:
        app(prog_name="tocsin-agent")
    except InputError as error:
        message = error.text.en
    except ValidationError as error:
        message = explain(error).en
    except ModuleNotFoundError as error:
        message = f"{error.name} is missing. Install Tocsin with its `agent` extra."
    else:
        return
    typer.echo(f"tocsin-agent: {message}", err=True)
    sys.exit(UNUSABLE_INPUT)
