"""Tells open pages that an order changed. They then read the state from the database."""

from asgiref.sync import async_to_sync
from channels.layers import get_channel_layer
from django.db import transaction

from apps.core.outages import Breaker

_breaker = Breaker("open pages learn of changes by polling")


def group(order_id: int) -> str:
    return f"order.{order_id}"


def changed(order_id: int) -> None:
    def send() -> None:
        if layer := get_channel_layer():
            _breaker.try_to(
                lambda: async_to_sync(layer.group_send)(group(order_id), {"type": "order.changed"})
            )

    transaction.on_commit(send, robust=True)
