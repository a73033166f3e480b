"""How the API's lists are narrowed."""

from datetime import UTC, datetime
from typing import Any

import django_filters
from django import forms
from django.db import models
from django_filters import rest_framework
from django_filters.fields import IsoDateTimeField
from drf_spectacular.utils import extend_schema_field

MAX_ID = 10**18 - 1


@extend_schema_field({"type": "integer", "minimum": 0})
class IdFilter(django_filters.Filter):
    """Not a choice among rows, whose refusal would tell which ids exist. An unknown id matches nothing."""

    field_class = forms.IntegerField

    def __init__(self, field_name: str | None = None, **options: Any) -> None:
        super().__init__(field_name, min_value=0, max_value=MAX_ID, **options)


class _YesNoField(forms.TypedChoiceField):
    def __init__(self, **options: Any) -> None:
        choices = [("true", "true"), ("false", "false")]
        super().__init__(choices=choices, coerce=lambda said: said == "true", empty_value=None, **options)

    def to_python(self, value: Any) -> Any:
        return super().to_python(value).lower()


@extend_schema_field({"type": "boolean"})
class YesNoFilter(django_filters.Filter):
    """django-filter's own takes a word that it does not know as no filter, and gives every row."""

    field_class = _YesNoField


class _MomentField(IsoDateTimeField):
    def to_python(self, value: Any) -> datetime | None:
        try:
            moment: datetime | None = super().to_python(value)
            return moment and moment.astimezone(UTC)
        except OverflowError as error:
            raise forms.ValidationError(self.error_messages["invalid"], code="invalid") from error


class MomentFilter(django_filters.IsoDateTimeFilter):
    """In UTC, since RFC 3339 allows offsets of up to 24 hours and PostgreSQL refuses those from 16."""

    field_class = _MomentField


class Filters(rest_framework.FilterSet):
    FILTER_DEFAULTS = rest_framework.FilterSet.FILTER_DEFAULTS | {
        models.BooleanField: {"filter_class": YesNoFilter},
        models.ForeignKey: {"filter_class": IdFilter},
        models.OneToOneField: {"filter_class": IdFilter},
    }


class Backend(rest_framework.DjangoFilterBackend):
    filterset_base = Filters
