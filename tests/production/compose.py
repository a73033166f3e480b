"""docker-compose.yml, read as Compose reads it."""

import re

import yaml

from tests.hardware_agent.bench import ROOT

FILE = ROOT / "docker-compose.yml"
_VARIABLE = re.compile(r"\$\$|\$\{(\w+):([-?])([^}]*)\}")


def template():
    return yaml.safe_load(FILE.read_text("utf-8"))


def example():
    """What .env.example sets."""
    return dict(re.findall(r"(?m)^(\w+)=(.*)$", (ROOT / ".env.example").read_text("utf-8")))


def rewritten(value, rewrite):
    """The same structure, with `rewrite` applied to each text."""
    if isinstance(value, dict):
        return {key: rewritten(each, rewrite) for key, each in value.items()}
    if isinstance(value, list):
        return [rewritten(each, rewrite) for each in value]
    return rewrite(value) if isinstance(value, str) else value


def interpolated(value, variables):
    """Raises KeyError for a required variable that is empty."""

    def replace(found):
        name, kind, default = found.groups()
        if name and kind == "?" and not variables.get(name):
            raise KeyError(name)
        return (variables.get(name) or default) if name else "$"

    def rewrite(text):
        assert "$" not in _VARIABLE.sub("", text), f"a form that this reader does not know: {text}"
        return _VARIABLE.sub(replace, text)

    return rewritten(value, rewrite)


def postgres_tuning():
    """The server's options, but for those that say where it listens."""
    options = template()["services"]["postgres"]["command"][1:]
    return [each for each in options if not re.match("--(listen|port|unix)", each)]
