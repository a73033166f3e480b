"""All that a program can rely on, as plain statements. A later release may add offers, and drop demands."""

import hashlib
import json
import re

import typer.main

from hardware_agent import cli as agent_cli
from hardware_agent import protocol, server
from labsite import api, cli
from tests.hardware_agent.bench import ROOT

_MESSAGES = (protocol.Job, protocol.JobStatus, protocol.Bench, protocol.Answer, protocol.Problem)


def _kinds(shape):
    if "$ref" in shape:
        yield shape["$ref"].rpartition("/")[2]
    yield from [shape["type"]] if isinstance(shape.get("type"), str) else shape.get("type", ())
    yield from (f"={value}" for value in shape.get("enum", [shape["const"]] if "const" in shape else ()))
    yield from (f"[{kind}]" for kind in _kinds(shape["items"])) if shape.get("items") else ()
    for other in (each for key in ("allOf", "anyOf", "oneOf") for each in shape.get(key, ())):
        yield from _kinds(other)


class Interface:
    def __init__(self):
        self.offers, self.demands = set(), {}
        self._rest(api.schema())
        for route in server.application(None, "token").routes:
            self.offers |= {f"agent {method} {route.path}" for method in route.methods - {"HEAD"}}
        for message in _MESSAGES:
            shape = message.model_json_schema()
            for name, part in {**shape.get("$defs", {}), message.__name__: shape}.items():
                self._shape(f"agent {name}", part, sent=True)
        self._command("tocsin", typer.main.get_command(cli.build()))
        self._command("tocsin-agent", typer.main.get_command(agent_cli.app))
        self.offers |= set(
            re.findall(r"(?m)^\| `(TOCSIN_\w+)`", (ROOT / "docs/settings.md").read_text("utf-8"))
        )

    def _shape(self, name, shape, *, sent):
        self.offers |= {f"{name}: {kind}" for kind in _kinds(shape)}
        for key, part in shape.get("properties", {}).items():
            self.offers |= {f"{name}.{key}: {kind}" for kind in set(_kinds(part)) or ["any"]}
        if sent:
            self.demands[name] = sorted(shape.get("required", ()))

    def _rest(self, schema):
        for name, shape in schema["components"]["schemas"].items():
            self._shape(name, shape, sent=name.endswith("Request"))
        for path, operations in schema["paths"].items():
            for method, operation in operations.items():
                name, parameters = f"{method.upper()} {path}", operation.get("parameters", ())
                self.demands[name] = sorted(each["name"] for each in parameters if each.get("required"))
                self.offers |= {f"{name} ?{each['name']}" for each in parameters if each["in"] == "query"}
                answers = {status: body for status, body in operation["responses"].items() if status < "300"}
                for part, body in {"takes": operation.get("requestBody", {}), **answers}.items():
                    kinds = {k for each in body.get("content", {}).values() for k in _kinds(each["schema"])}
                    self.offers |= {
                        f"{name} {part} {kind}" for kind in kinds or ["nothing"] * (part != "takes")
                    }

    def _command(self, name, command):
        self.offers |= {f"{name} {flag}" for each in command.params for flag in each.opts if flag[0] == "-"}
        self.demands[name] = sorted(each.name for each in command.params if each.required)
        for word, below in getattr(command, "commands", {}).items():
            self._command(f"{name} {word}", below)

    def breaks(self, promised):
        yield from (f"gone: {offer}" for offer in promised["offers"] if offer not in self.offers)
        for name, before in promised["demands"].items():
            if name not in self.demands:
                yield f"gone: {name}"
            elif more := set(self.demands[name]) - set(before):
                yield f"{name} now needs {', '.join(sorted(more))}"


def migrations():
    """A checkout on Windows may have other line ends."""
    return {
        path.relative_to(ROOT).as_posix(): hashlib.sha256(path.read_text("utf-8").encode()).hexdigest()
        for path in sorted(ROOT.glob("apps/*/migrations/0*.py"))
    }


def as_json():
    now = Interface()
    promised = {"migrations": migrations(), "offers": sorted(now.offers), "demands": now.demands}
    return json.dumps(promised, indent=0, ensure_ascii=False) + "\n"
