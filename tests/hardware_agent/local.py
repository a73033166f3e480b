"""An agent and its simulators inside the test's own process, where a test can reach into either."""

from contextlib import ExitStack, closing, contextmanager

import httpx
from a2wsgi import ASGIMiddleware

from hardware_agent import simulation
from hardware_agent.config import Simulation, read_config
from hardware_agent.journal import Journal
from hardware_agent.runner import Runner
from hardware_agent.server import application
from hardware_agent.simulators import BenchSettings, Control, SimulatedBench
from hardware_agent.station import Station
from tests.hardware_agent.bench import Bench


@contextmanager
def local_bench(folder, *, handling_prompts=False, without=(), microphones=3, weather=None, **changes):
    """Gives a `Bench` with `station` and `application` added. `changes` alter the configuration."""
    bench = Bench(folder)
    settings = BenchSettings(
        microphones=microphones,
        acquisition="sound-card",
        devices_file=folder / "devices.json",
        **weather or {},
    )
    with ExitStack() as afterwards:
        address = afterwards.enter_context(SimulatedBench(settings)).address
        bench.control = afterwards.enter_context(closing(Control(address)))
        pace = Simulation(control=address, handling_prompts=handling_prompts)
        simulation.write_config(bench.config, "Local", 0, pace)
        config = read_config(bench.config)
        roles = {role: connection for role, connection in config.roles.items() if role not in without}
        bench.station = Station(config.model_copy(update={"roles": roles, **changes}))
        journal = afterwards.enter_context(closing(Journal(config.journal)))
        journal.claim()
        bench.agent = runner = Runner(bench.station, journal)
        afterwards.callback(runner.close)
        runner.start()
        headers = {"Authorization": f"Bearer {bench.token}"}
        bench.application = application(runner, bench.token)
        transport = httpx.WSGITransport(ASGIMiddleware(bench.application))
        client = httpx.Client(
            transport=transport, base_url="http://testserver", headers=headers, trust_env=False
        )
        bench.http = afterwards.enter_context(client)
        yield bench
