"""The outbox. A message is queued with the change that causes it, and kept until a server has taken it."""

import logging
from contextlib import suppress
from datetime import timedelta
from smtplib import SMTPRecipientsRefused, SMTPResponseException

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.utils import timezone

from apps.core.models import Mail, Notice

_CLAIM = timedelta(minutes=10)
_BATCH = 20

log = logging.getLogger(__name__)


def letter(to: str, subject: str, body: str, notice: Notice | None = None) -> Mail:
    return Mail(to=to, subject=" ".join(subject.split())[:300], body=body, notice=notice)


def post(to: str, subject: str, body: str) -> None:
    letter(to, subject, body).save()


def _put_off(mail: Mail, error: Exception) -> None:
    """For 30 s at first, and for 16 minutes at most."""
    Mail.objects.filter(pk=mail.pk).update(
        attempts=mail.attempts + 1,
        next_try=timezone.now() + timedelta(seconds=30 * 2 ** min(mail.attempts, 5)),
        problem=str(error) or repr(error),
    )


def _claim() -> list[Mail]:
    now = timezone.now()
    due = Mail.objects.filter(next_try__lte=now)
    return [mail for mail in due[:_BATCH] if due.filter(pk=mail.pk).update(next_try=now + _CLAIM)]


def send_waiting() -> None:
    """A crash just after a server took a message sends it twice. None is ever dropped."""
    if not (claimed := _claim()):
        return
    server = get_connection()
    try:
        server.open()
        for mail in claimed:
            subject, headers = (
                settings.EMAIL_SUBJECT_PREFIX + mail.subject,
                {"Auto-Submitted": "auto-generated"},
            )
            try:
                EmailMessage(subject, mail.body, to=[mail.to], headers=headers, connection=server).send()
            except (SMTPRecipientsRefused, SMTPResponseException, ValueError) as error:
                _put_off(mail, error)  # one bad address does not hold up the others
            else:
                Mail.objects.filter(pk=mail.pk).delete()
    except OSError as error:
        log.warning("The mail server did not take the waiting e-mail: %s", error)
        # All of it waits, so that a server that hangs cannot tie up one worker thread after another.
        for mail in {*claimed, *Mail.objects.filter(next_try__lte=timezone.now())}:
            _put_off(mail, error)
    finally:
        with suppress(OSError):
            server.close()
