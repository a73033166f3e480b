from typing import Any

from django.http import Http404, HttpResponse
from django.urls import include, path
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import audit, notifying, numbering, searching, services
from apps.core.dates import DateApiField
from apps.core.finding import Search
from apps.core.models import AuditEntry, Laboratory, Notice, NumberFormat, Year
from apps.core.pages import exported
from apps.core.rest import WORKBOOK, ReadRoutes, Routes, TextSerializer, routed, validated
from apps.core.rest_filters import Filters, YesNoFilter
from apps.core.roles import STAFF, Role, require


class AuditEntrySerializer(serializers.ModelSerializer[AuditEntry]):
    at = serializers.CharField(source="at_utc", help_text="In UTC, spelt as it is hashed.")

    class Meta:
        model = AuditEntry
        fields = "__all__"


class ChainCheckSerializer(serializers.Serializer[Any]):
    entries = serializers.IntegerField()
    head_hash = serializers.CharField()
    broken_at = serializers.IntegerField(allow_null=True)
    documents = serializers.IntegerField(help_text="How many issued documents were compared with the chain.")
    contradicted_by = serializers.ListField(
        child=serializers.CharField(), help_text="The documents that hold another head, or cannot be read."
    )


class SubjectSerializer(serializers.Serializer[Any]):
    subject = serializers.CharField(help_text="Such as `approvals.application:7`.")


class AuditRoutes(mixins.ListModelMixin, Routes):
    queryset = AuditEntry.objects.all()
    serializer_class = AuditEntrySerializer
    filterset_fields = ["actor", "action", "subject"]

    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        require(self.actor, *STAFF)

    @extend_schema(parameters=[SubjectSerializer], responses=AuditEntrySerializer(many=True))
    @action(detail=False, filter_backends=[])
    def history(self, request: Request) -> Response:
        """The entries of a record and of all its parts."""
        subjects = searching.with_parts([validated(SubjectSerializer, request.query_params)["subject"]])
        page = self.paginate_queryset(self.get_queryset().filter(subject__in=subjects))
        return self.get_paginated_response(self.get_serializer(page, many=True).data)

    @extend_schema(responses=ChainCheckSerializer)
    @action(detail=False)
    def check(self, request: Request) -> Response:
        """Recompute the whole hash chain, and compare it with the head in each issued document."""
        return Response(ChainCheckSerializer(audit.check_chain()).data)


class LaboratorySerializer(serializers.ModelSerializer[Laboratory]):
    class Meta:
        model = Laboratory
        fields = ["name_zh", "name_en", "address", "demo"]


class LaboratoryRoute(APIView):
    serializer_class = LaboratorySerializer

    def get(self, request: Request) -> Response:
        return Response(LaboratorySerializer(get_object_or_404(Laboratory.objects.all())).data)

    def put(self, request: Request) -> Response:
        details = validated(LaboratorySerializer, request.data)
        return Response(
            LaboratorySerializer(services.describe_laboratory(actor=request.user, **details)).data
        )


class LogoSerializer(serializers.Serializer[Any]):
    file = serializers.FileField()


class LogoRoute(APIView):
    """The logo itself is at /logo.png."""

    parser_classes = [MultiPartParser]

    @extend_schema(request=LogoSerializer, responses={204: None})
    def put(self, request: Request) -> Response:
        services.set_logo(actor=request.user, **validated(LogoSerializer, request.data))
        return Response(status=204)

    @extend_schema(responses={204: None})
    def delete(self, request: Request) -> Response:
        services.set_logo(actor=request.user, file=None)
        return Response(status=204)


class NumberFormatSerializer(serializers.Serializer[Any]):
    series = serializers.ChoiceField(list(numbering.SERIES), read_only=True)
    prefix = serializers.CharField()
    year = serializers.ChoiceField(Year.choices)
    digits = serializers.IntegerField()
    next_number = serializers.SerializerMethodField()

    def get_next_number(self, spelling: NumberFormat) -> str:
        return numbering.upcoming(spelling)


class NumberFormatRoutes(viewsets.ViewSet):
    serializer_class = NumberFormatSerializer
    lookup_field = "series"

    def check_permissions(self, request: Any) -> None:
        super().check_permissions(request)
        require(request.user, Role.ADMINISTRATOR)

    def list(self, request: Request) -> Response:
        return Response(NumberFormatSerializer(numbering.formats(), many=True).data)

    @extend_schema(parameters=[OpenApiParameter("series", str, "path", enum=[*numbering.SERIES])])
    def update(self, request: Request, series: str) -> Response:
        """Respell one series from now on."""
        if series not in numbering.SERIES:
            raise Http404
        data: dict[str, Any] = validated(NumberFormatSerializer, request.data) | {"series": series}
        return Response(NumberFormatSerializer(services.set_number_format(actor=request.user, **data)).data)


class NoticeSerializer(serializers.ModelSerializer[Notice]):
    text = TextSerializer()
    about = TextSerializer()

    class Meta:
        model = Notice
        fields = ["id", "text", "about", "url", "at", "read_at"]


class NoticeFilter(Filters):
    unread = YesNoFilter("read_at", "isnull")


class NoticeRoutes(ReadRoutes):
    queryset = Notice.objects.all()
    serializer_class = NoticeSerializer
    filterset_class = NoticeFilter

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def read(self, request: Request, pk: str) -> Response:
        notifying.mark_read(actor=self.actor, notice=(notice := self.get_object()))
        return self.show(notice)

    @extend_schema(request=None, responses={204: None})
    @action(detail=False, methods=["post"], url_path="read-all")
    def read_all(self, request: Request) -> Response:
        notifying.mark_read(actor=self.actor)
        return Response(status=204)


class QuerySerializer(serializers.Serializer[Any]):
    q = serializers.CharField(source="words", required=False, allow_blank=True, max_length=200)
    since = DateApiField(required=False)
    until = DateApiField(required=False)


class KindSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField()
    title = serializers.CharField()
    count = serializers.IntegerField()


class HitSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    subject = serializers.CharField(help_text="For the audit trail's `history`.")
    url = serializers.CharField(help_text="Of its page.")
    cells = serializers.DictField(help_text="By heading, in the request's language.")


_KIND: list[Any] = [QuerySerializer, OpenApiParameter("kind", str, "path")]


class SearchRoutes(viewsets.GenericViewSet[Any]):
    """By name, number, date or instrument, among what you may see."""

    lookup_field, lookup_value_regex = "kind", "[a-z-]+"
    filter_backends = []

    def _found(self, kind: str) -> tuple[searching.Index, Any]:
        if (index := searching.indexes().get(kind)) is None:
            raise Http404
        query = validated(QuerySerializer, self.request.query_params)
        return index, index.find(self.request.user, Search(query.pop("words", "")), **query)

    @extend_schema(parameters=[QuerySerializer], responses=KindSerializer(many=True))
    @action(detail=False, pagination_class=None)
    def kinds(self, request: Request) -> Response:
        """How many records of each kind match."""
        found = map(self._found, searching.indexes())
        return Response([{"kind": i.key, "title": str(i.title), "count": rows.count()} for i, rows in found])

    @extend_schema(parameters=_KIND, responses=HitSerializer(many=True))
    @action(detail=True)
    def records(self, request: Request, kind: str) -> Response:
        index, rows = self._found(kind)
        hits = [
            {
                "id": record.pk,
                "subject": audit.reference(record),
                "url": index.url(record),
                "cells": dict(zip(map(str, index.columns), index.cells(record), strict=True)),
            }
            for record in self.paginate_queryset(rows) or ()
        ]
        return self.get_paginated_response(hits)

    @extend_schema(parameters=_KIND, responses=WORKBOOK)
    @action(detail=True)
    def export(self, request: Request, kind: str) -> HttpResponse:
        """As an Excel workbook."""
        return exported(*self._found(kind))


urlpatterns = [
    path("laboratory/", LaboratoryRoute.as_view(), name="laboratory"),
    path("laboratory/logo/", LogoRoute.as_view(), name="logo"),
    path("laboratory/", include(routed({"number-formats": NumberFormatRoutes}))),
    *routed({"audit": AuditRoutes, "notices": NoticeRoutes, "search": SearchRoutes}),
]
