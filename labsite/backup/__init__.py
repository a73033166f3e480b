"""Backing up, restoring, and moving a laboratory's data."""

from apps.text import InputError, Text

_NAMED = 5


def refusal(text: str) -> InputError:
    return InputError(Text.plain(text))


def summary(faults: list[str]) -> str:
    """The first few faults, and how many more there are."""
    more = [f"And {len(faults) - _NAMED} more."] if len(faults) > _NAMED else []
    return " ".join([*faults[:_NAMED], *more])
