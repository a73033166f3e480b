from celery import shared_task

from apps.core import mail, notifying, receipts


@shared_task
def sweep() -> None:
    notifying.follow_trail()
    mail.send_waiting()


@shared_task
def remind() -> None:
    notifying.remind()
    receipts.forget_old()
