"""Records, in the transaction of a change, which request made it. `repeats` is the HTTP side of this."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import timedelta

from django.utils import timezone

from apps.core.models import Receipt

KEPT_FOR = timedelta(hours=24)


class RepeatedError(Exception):
    """A request with this key has changed something already."""

    def __init__(self, receipt: Receipt) -> None:
        self.receipt = receipt


@dataclass
class Attempt:
    """One sending of a request."""

    key: str
    fingerprint: str = ""
    subject: str = ""  # of the last audit entry of its first change
    changing: bool = False

    def refuse_repeat(self) -> None:
        if receipt := Receipt.objects.filter(pk=self.key).first():
            raise RepeatedError(receipt)


current: ContextVar[Attempt | None] = ContextVar("attempt", default=None)


@contextmanager
def covering() -> Iterator[None]:
    """Around each change, under its lock. A request's first change to leave an entry gets the receipt."""
    attempt = current.get()
    if attempt is None or attempt.changing or attempt.subject:
        yield
        return
    attempt.refuse_repeat()
    attempt.changing = True
    try:
        yield
        if attempt.subject:
            Receipt.objects.create(key=attempt.key, fingerprint=attempt.fingerprint, subject=attempt.subject)
    except BaseException:
        attempt.subject = ""
        raise
    finally:
        attempt.changing = False


def note(subject: str) -> None:
    if (attempt := current.get()) and attempt.changing:
        attempt.subject = subject


def forget_old() -> None:
    Receipt.objects.filter(at__lt=timezone.now() - KEPT_FOR).delete()
