"""Notices, derived from the audit trail and from due dates. The rules are in each app's `notices.py`."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any

from django.conf import settings
from django.db import models, transaction
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.module_loading import autodiscover_modules
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from apps.core import audit, mail, outages
from apps.core.models import AuditEntry, AuditHead, Counter, Mail, Notice

_CURSOR = "notices"  # the counter that holds the last audit entry read
_STALE_DAYS = 30

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class News:
    """What to tell whom. It names the record and links to it, and never quotes what anyone typed there."""

    to: models.QuerySet[Any]  # users
    text: StrOrPromise
    record: Any  # has `get_absolute_url`
    detail: object = ""  # such as the product
    values: Mapping[str, object] = field(default_factory=dict)  # for the text's %(places)s
    company: models.Model | None = None  # whose business it is, when the users act for one


EventRule = Callable[[Any, dict[str, Any]], Iterable[News]]
StateRule = Callable[[], Iterable[tuple[str, News]]]
_ON_EVENT: dict[str, list[EventRule]] = {}
_ON_STATE: list[StateRule] = []


def on(*actions: str) -> Callable[[EventRule], EventRule]:
    """The rule gets an entry's subject, and its data with its `action`. Whoever acted is not told."""

    def register(rule: EventRule) -> EventRule:
        for action in actions:
            _ON_EVENT.setdefault(action, []).append(rule)
        return rule

    return register


def reminder(rule: StateRule) -> StateRule:
    """The rule gives all that holds now, each with a name for the occasion. An occasion is told once."""
    _ON_STATE.append(rule)
    return rule


def nearing(rows: models.QuerySet[Any], due: str, *days_before: int) -> Iterator[tuple[Any, str, bool]]:
    """Each row whose date is near or just past, with a name for the mark it has reached, and if it is late.

    The date itself is the last day that is in time, by the calendar in Taipei.
    """
    today = timezone.localdate()
    span = (today - timedelta(days=_STALE_DAYS), today + timedelta(days=max(days_before)))
    for row in rows.filter(**{f"{due}__range": span}):
        day: date = getattr(row, due)
        mark = min(days for days in (*days_before, -1) if days >= (day - today).days)
        yield row, f"{day}:{mark}", day < today


def _tell(key: str, news: News, at: datetime, but: str = "") -> None:
    text, about = {}, {}
    for name, language in (("en", "en"), ("zh", "zh-hant")):
        with translation.override(language):
            text[name] = str(news.text) % dict(news.values)
            about[name] = " · ".join(filter(None, map(str, (news.record, news.detail))))
    shown = {"text": text, "about": about, "url": news.record.get_absolute_url(), "at": at}
    company = audit.reference(news.company) if news.company else ""
    users = {user.pk: user for user in _untold(key, news) if audit.reference(user) != but}
    notices = Notice.objects.bulk_create(
        Notice(user=user, key=key, company=company, **shown) for user in users.values()
    )
    Mail.objects.bulk_create(_letter(notice.user, notice) for notice in notices if notice.user.wants_mail)


def _untold(key: str, news: News) -> models.QuerySet[Any]:
    return news.to.exclude(pk__in=Notice.objects.filter(key=key).values("user"))


def _letter(user: Any, notice: Notice) -> Mail:
    with translation.override(user.language or settings.LANGUAGE_CODE):
        choice = _("Choose the language of these e-mails, or stop them:")
        lines = [notice.headline, notice.subject, settings.SITE_URL + notice.url, "", "-- ", choice]
        body = "\n".join([*lines, settings.SITE_URL + reverse("preferences"), ""])
        return mail.letter(user.email, f"{notice.headline} · {notice.subject}", body, notice)


@contextmanager
def _apart(rule: Callable[..., object]) -> Iterator[None]:
    """A fault in one rule must not silence all others."""
    try:
        yield
    except Exception as error:
        if outages.passing(error):
            raise
        log.exception("The notice rule %s.%s failed", rule.__module__, rule.__name__)


def follow_trail() -> None:
    """The cursor moves in the transaction that makes the notices, so each is made exactly once.

    It moves by one entry at a time, so that a backlog keeps nobody waiting for the lock.
    """
    autodiscover_modules("notices")
    while AuditHead.objects.filter(sequence__gt=Counter.value_of(_CURSOR)).exists():
        with audit.change():
            unread = AuditEntry.objects.filter(sequence__gt=Counter.value_of(_CURSOR), action__in=_ON_EVENT)
            if entry := unread.order_by("sequence").first():
                _follow(entry)
            Counter(_CURSOR, (entry or audit.head()).sequence).save()


def _follow(entry: AuditEntry) -> None:
    if (subject := audit.referred_to(entry.subject)) is None:
        return
    for rule in _ON_EVENT[entry.action]:
        with _apart(rule), transaction.atomic():
            for news in rule(subject, entry.data | {"action": entry.action}):
                _tell(f"entry:{entry.sequence}", news, entry.at, but=entry.actor)


def remind() -> None:
    autodiscover_modules("notices")
    for rule in _ON_STATE:
        with _apart(rule):
            for occasion, news in rule():
                key = f"{rule.__name__}:{audit.reference(news.record)}:{occasion}"
                if _untold(key, news).exists():
                    with audit.change():
                        _tell(key, news, timezone.now())


def mark_read(*, actor: Any, notice: Notice | None = None) -> None:
    """One notice, or all."""
    unread = Notice.objects.visible_to(actor).filter(read_at=None)
    (unread.filter(pk=notice.pk) if notice else unread).update(read_at=timezone.now())
