"""Read JSON that states its `format`, and tell what a later release wrote from what is wrong."""

import json
from typing import TypeVar

from pydantic import ValidationError

from apps import __version__
from apps.standards.results import Stored
from apps.text import InputError, Text

S = TypeVar("S", bound=Stored)

LATER_FORMAT = Text(
    "The data is in format {stated}, and Tocsin {version} reads formats up to {known}. Use a later release.",
    "數據為第 {stated} 版格式，而 Tocsin {version} 僅能讀取至第 {known} 版，請改用較新的版本。",
)
UNKNOWN_FIELD = Text(
    "The data has a field, {place}, that Tocsin {version} does not know.",
    "數據含有 Tocsin {version} 無法辨識的欄位 {place}。",
)
MALFORMED = Text("The data is not well-formed at {place}: {cause}.", "數據於 {place} 處格式不符：{cause}。")


class LaterFormatError(InputError):
    """The data may well be sound, but this release cannot tell."""


def parse(model: type[S], data: bytes) -> S:
    """Raises InputError. The default of the model's `format` is the newest that this release knows."""
    known = model.model_fields["format"].default
    try:
        parsed = model.model_validate_json(data)
    except ValidationError as error:
        if (stated := _format_of(data)) > known:
            text = LATER_FORMAT.format(stated=stated, known=known, version=__version__)
            raise LaterFormatError(text) from error
        first = error.errors()[0]
        text = UNKNOWN_FIELD if first["type"] == "extra_forbidden" else MALFORMED
        place = ".".join(map(str, first["loc"])) or "/"
        raise InputError(text.format(place=place, cause=first["msg"], version=__version__)) from error
    if "format" not in parsed.model_fields_set:
        raise InputError(MALFORMED.format(place="format", cause="Field required"))
    return parsed


def _format_of(data: bytes) -> int:
    try:
        stated = json.loads(data)["format"]
    except (ValueError, LookupError, TypeError, RecursionError):
        return 0
    return stated if isinstance(stated, int) else 0
