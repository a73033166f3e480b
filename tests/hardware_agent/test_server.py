"""The protocol as the site sees it."""

import asyncio
import hashlib

import httpx
import pytest

from apps.text import Text
from hardware_agent.protocol import JobState, Option, Problem, Question, Stimulus
from tests.hardware_agent import steps
from tests.hardware_agent.local import local_bench

REQUESTS = [
    ("GET", "/v1/bench"),
    ("PUT", "/v1/jobs/x"),
    ("GET", "/v1/jobs/x"),
    ("DELETE", "/v1/jobs/x"),
    ("POST", "/v1/jobs/x/answer"),
    ("POST", "/v1/jobs/x/abort"),
    ("POST", "/v1/jobs/x/resume"),
    ("GET", "/v1/jobs/x/files/a.wav"),
]
QUESTIONS = [
    Question(
        key="sound", label=Text.plain("Sound"), options=[Option(value="good", label=Text.plain("Good"))]
    ),
    Question(key="mm", label=Text.plain("Width"), low=0, high=500),
]


def refusal(response):
    return response.status_code, Problem.model_validate_json(response.content).code


def test_every_route_needs_the_token(bench):
    assert len(REQUESTS) == len(bench.application.routes)
    for method, path in REQUESTS:
        for given in ("", "Bearer", "Bearer wrong", f"Basic {bench.token}"):
            response = bench.http.request(method, path, headers={"Authorization": given})
            assert refusal(response) == (401, "unauthorized")
    client = httpx.AsyncClient(transport=httpx.ASGITransport(bench.application))  # WSGI carries only ASCII
    wide = client.get("http://testserver/v1/bench", headers={"Authorization": "Bearer 權杖".encode()})
    assert refusal(asyncio.run(wide)) == (401, "unauthorized")


def test_an_unknown_job_or_route_is_a_problem(bench):
    for method, path in REQUESTS[2:]:
        assert refusal(bench.http.request(method, path, json={"prompt_id": "p"})) == (404, "unknown_job")
    assert refusal(bench.http.get("/v2/bench")) == (404, "unknown_request")
    assert refusal(bench.http.get("/v1/jobs/.hidden")) == (422, "bad_request")


def test_the_bench_names_its_instruments_and_says_that_it_is_simulated(bench):
    described = bench.describe()
    assert (described.simulated, described.microphones, described.active_job) == (True, 3, None)
    assert "34461A" in {i.role: i.identity for i in described.instruments}["multimeter"]


def test_one_simulated_instrument_makes_a_simulated_bench(tmp_path):
    others = ["generator", "multimeter", "microphones", "sound-level-meter", "positioner", "safety-tester"]
    with local_bench(tmp_path, without=[*others, "chamber"], simulation=None) as bench:
        assert bench.run([steps.weather()]).bench.simulated
        assert refusal(bench.put("mute", [steps.calibrate()])) == (422, "unsupported")
    with local_bench(tmp_path, roles={}, simulation=None) as bench:
        assert not bench.describe().simulated


@pytest.mark.parametrize(
    "body", [b"", b"{", b"[]", b'{"title": {"en": "a", "zh": "a"}, "steps": [{"do": "juggle"}]}']
)
def test_a_malformed_job_is_refused(bench, body):
    assert refusal(bench.http.put("/v1/jobs/bad", content=body)) == (422, "bad_request")


def test_an_oversized_job_or_a_repeated_step_id_is_refused(bench):
    assert refusal(bench.http.put("/v1/jobs/bad", content=b" " * 2**21)) == (413, "too_large")
    assert refusal(bench.put("bad", [steps.weather(), steps.weather()])) == (422, "bad_request")


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        (steps.record(stimulus=Stimulus(signal="second-signal", volts=111)), "ceiling"),
        (steps.impedance(volts=111), "ceiling"),
        (steps.calibrate(microphones=4), "microphone"),
        (steps.record(microphones=4, positions_m=[(0, 0, 1)] * 4), "microphone"),
        (steps.record(stimulus=Stimulus(signal="sweep", volts=1, low_hz=900, high_hz=800)), "band"),
        (steps.record(seconds=301), "300 s"),
        (steps.hold(stimulus=steps.SWEEP), "sweep"),
        (steps.polar(angles_deg=[]), "no point"),
    ],
)
def test_a_step_beyond_the_bench_is_refused_before_anything_runs(bench, step, cause):
    response = bench.put("beyond", [steps.weather(), step])
    assert refusal(response) == (422, "unsupported")
    assert cause in response.json()["text"]["en"]
    assert bench.http.get("/v1/jobs/beyond").status_code == 404


def test_an_answer_must_fit_its_questions(bench):
    bench.submit(
        "asked", [steps.mount(), steps.record(), steps.ask(questions=QUESTIONS, listen_to=["record"])]
    )
    waiting = bench.wait("asked")
    [heard] = waiting.prompt.listen_to
    assert bench.http.get(f"/v1/jobs/asked/files/{heard.name}").content.startswith(b"RIFF")
    good = {"sound": "good", "mm": 120}
    wrong = [{"sound": "odd"}, {"mm": "wide"}, {"mm": "nan"}, {"mm": -1}, {"mm": 501}, {"other": 1}]
    for values in [{}, *(good | change for change in wrong)]:
        response = bench.http.post(
            "/v1/jobs/asked/answer", json={"prompt_id": waiting.prompt.id, "values": values}
        )
        assert refusal(response) == (422, "bad_answer")
    assert bench.status("asked") == waiting
    bench.answer(waiting, good)
    assert bench.wait("asked").steps[2].output.values == good


def test_data_stays_until_the_job_has_ended_and_is_acknowledged(bench):
    bench.submit("kept", [steps.calibrate(), steps.ask()])
    [file] = bench.wait("kept").files()
    assert bench.describe().active_job == "kept"
    assert refusal(bench.put("second", [steps.weather()])) == (409, "busy")
    assert refusal(bench.http.delete("/v1/jobs/kept")) == (409, "not_finished")
    assert bench.resume("kept").state is JobState.WAITING
    done = bench.finish("kept")
    assert bench.abort("kept") == done
    bench.run([steps.weather()])

    data = bench.http.get(f"/v1/jobs/kept/files/{file.name}").content
    assert (hashlib.sha256(data).hexdigest(), len(data)) == (file.sha256, file.size)
    assert refusal(bench.http.get("/v1/jobs/kept/files/entry.json")) == (404, "unknown_file")
    assert [bench.http.delete("/v1/jobs/kept").status_code for _ in range(2)] == [204, 204]
    assert refusal(bench.http.get(f"/v1/jobs/kept/files/{file.name}")) == (404, "unknown_file")
    assert bench.status("kept") == done
