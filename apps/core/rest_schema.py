"""What the OpenAPI schema says of every route alike."""

from typing import Any

from apps.core.rest import ID
from apps.core.rest_filters import MAX_ID

_DETAIL = {"type": "string", "description": "For people, in the request's language."}
_FIELDS = {
    "type": "object",
    "additionalProperties": {"type": "string"},
    "description": "A message for each value at fault, by its path, such as `taps.0.watts`. It may be empty.",
}
_ERROR = {"type": "object", "properties": {"detail": _DETAIL}, "required": ["detail"]}
_BAD_INPUT = {
    "type": "object",
    "properties": {"detail": _DETAIL, "fields": _FIELDS},
    "required": ["detail", "fields"],
}
_RETRY = {"Retry-After": {"description": "In seconds.", "schema": {"type": "integer"}, "required": True}}
_REFUSALS = {
    "400": ("BadInput", "The request is malformed, or a value is at fault."),
    "401": ("NoToken", "The token is missing, unknown, expired or revoked."),
    "403": ("Forbidden", "Your role or the token's scopes do not allow this."),
    "404": ("NotFound", "There is no such record, or it is not yours to see."),
    "409": ("Conflict", "The record's state refuses, or it has changed since you read it."),
    "413": ("TooLarge", "The body is larger than the site's limit."),
    "415": ("WrongType", "The route does not take this `Content-Type`."),
    "429": ("TooMany", "You have used this minute's allowance of requests or uploads."),
    "503": ("Unavailable", "The database is away. Send the request again."),
}


def _refusal(status: str, description: str) -> dict[str, Any]:
    shape = {"$ref": f"#/components/schemas/{'BadInput' if status == '400' else 'Error'}"}
    refusal = {"description": description, "content": {"application/json": {"schema": shape}}}
    return refusal | ({"headers": _RETRY} if status in ("429", "503") else {})


def _possible(status: str, operation: dict[str, Any]) -> bool:
    if status in ("401", "403"):
        return any(operation.get("security", []))
    return status not in ("413", "415") or "requestBody" in operation


def _mend(shape: Any) -> None:
    """Where drf-spectacular describes a field in a way that its own values do not follow."""
    if isinstance(shape, dict):
        if {"type": "string", "maxLength": 0} in shape.get("oneOf", ()):  # the other may be blank too
            shape["anyOf"] = shape.pop("oneOf")
        if shape.get("format") == "time":  # which would need an offset from UTC
            del shape["format"]
            shape["pattern"] = "^([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9])?$"
    for part in shape.values() if isinstance(shape, dict) else shape if isinstance(shape, list) else ():
        _mend(part)


def describe(result: dict[str, Any], **generating: Any) -> dict[str, Any]:
    """Adds the refusals to each operation, and gives ids in addresses the type that they have in bodies."""
    _mend(components := result["components"])
    components["schemas"] |= {"Error": _ERROR, "BadInput": _BAD_INPUT}
    components["responses"] = {name: _refusal(status, text) for status, (name, text) in _REFUSALS.items()}
    for operations in result["paths"].values():
        for operation in operations.values():
            for response in operation["responses"].values():
                response["description"] = response["description"] or "Done."
            for status, (name, _text) in _REFUSALS.items():
                if _possible(status, operation):
                    operation["responses"].setdefault(status, {"$ref": f"#/components/responses/{name}"})
            for parameter in operation.get("parameters", []):
                if parameter["schema"].get("pattern") == f"^{ID}$":
                    parameter["schema"] = {"type": "integer", "minimum": 0, "maximum": MAX_ID}
    return result
