"""Every service of docker-compose.yml, with the profile and the settings of the manual's trial site."""

import json

from tests.hardware_agent.bench import until
from tests.production.people import People
from tests.production.stack import HOST, Stack

LOOPBACK = "0100007F"


def test_from_sign_in_over_tls_to_a_simulated_run_and_a_signed_certificate(tmp_path):
    with Stack(COMPOSE_PROFILES="simulated", TOCSIN_DEMO="true", TOCSIN_LOG_LEVEL="info") as stack:
        stack.up()
        assert set(stack.running) == set(stack.file["services"])
        assert stack.inside("/health/background").json()["checks"] == {"worker": "ok", "scheduler": "ok"}
        assert {
            address for name in stack.running if name != "migrate" for address, _ in stack.listeners(name)
        } == {LOOPBACK}
        assert {port for _, port in stack.listeners("proxy")} == {
            stack.ports[p] for p in ("80", "443", "8080")
        }

        people = People(stack)
        technician = people.technician
        room = people.administrator.post("/rooms/", name_zh="無響室")["id"]
        bench = {"url": f"http://{HOST}:{stack.ports['8765']}", "token": stack.secrets["TOCSIN_AGENT_TOKEN"]}
        agent = people.administrator.post("/agents/", name="Bench", room=room, **bench)["id"]
        application = people.testing()
        [test] = technician.all("/tests/", order=application["order"], sample=1, method="insulation")
        run = technician.post(f"/tests/{test['id']}/start/", agent=agent)
        path, answered = f"/runs/{run['id']}/", set()

        def halted():
            run = technician.get(path)
            new_prompt = run["state"] == "waiting" and run["progress"]["prompt"]["id"] not in answered
            return (new_prompt or run["finished_at"]) and run

        until(halted, "the first prompt")
        with people.watch(people.signed_in("technician"), application["order"]) as socket:
            while not (run := until(halted, "the run"))["finished_at"]:
                answered.add(prompt := run["progress"]["prompt"]["id"])
                technician.post(f"{path}answer/", prompt_id=prompt)
            assert json.loads(socket.recv(120)) == {"event": "changed"}
        assert (run["state"], run["result"]["verdict"]) == ("done", "pass")

        certificate = people.certificate(application)
        (pdf := tmp_path / "certificate.pdf").write_bytes(
            people.maker.http.get(f"/certificates/{certificate['id']}/pdf/").content
        )
        (authority := tmp_path / "ca.pem").write_bytes(stack.browser().get("/ca.pem").content)
        report = json.loads(stack.run("site", "tocsin", "verify", pdf, "--trust", authority, "--json").stdout)
        assert (report["valid"], report["signer_checked"]) == (True, True)

        assert stack.stop("worker") == [0, 0]
        assert "Traceback" not in stack.logs()
