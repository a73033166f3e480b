from collections.abc import Callable
from dataclasses import replace
from datetime import date
from typing import Any

from django.http import Http404, HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.approvals import asked, reports
from apps.approvals.api.shapes import shape
from apps.approvals.models import LabTerms, MarketSample, PanelDecision
from apps.approvals.services import overseeing
from apps.core.downloads import spreadsheet
from apps.core.rest import WORKBOOK, ReadRoutes, validated
from apps.core.roles import STAFF, require
from apps.products.api import ProductSerializer
from apps.testruns.selectors import Sheet


class PanelDecisionSerializer(serializers.ModelSerializer[PanelDecision]):
    class Meta:
        model = PanelDecision
        fields = ["id", "application", "met_on", "agrees", "members", "minutes"]


class PanelRoutes(ReadRoutes):
    queryset = PanelDecision.objects.all()
    serializer_class = PanelDecisionSerializer
    filterset_fields = ["application"]


class MarketSampleSerializer(serializers.ModelSerializer[MarketSample]):
    version = serializers.SerializerMethodField(help_text="Send it back to conclude.")

    class Meta:
        model = MarketSample
        fields = [
            *("id", "number", "approval", "source", "place", "order", "version"),
            *("taken_on", "concluded_on", "conforms", "due_on", "correction"),
        ]

    def get_version(self, sample: MarketSample) -> str:
        return Sheet(sample.order).fingerprint if sample.awaits_conclusion else ""


class ConclusionSerializer(serializers.Serializer[Any]):
    version = serializers.CharField()


class SampleReasonSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField()


class YearSerializer(serializers.Serializer[Any]):
    year = serializers.IntegerField(min_value=2000, max_value=2999)


class DutySerializer(serializers.Serializer[Any]):
    family = serializers.CharField(source="family.key")
    types = ProductSerializer(many=True, help_text="Those that had lots in the year.")
    taken = serializers.IntegerField()
    open = serializers.BooleanField()
    due_on = serializers.DateField()


class SampleRoutes(ReadRoutes):
    queryset = MarketSample.objects.select_related("order")
    serializer_class = MarketSampleSerializer
    filterset_fields = ["approval", "conforms"]

    def _act(self, service: Callable[..., None], body: type[serializers.Serializer[Any]]) -> Response:
        sample = self.get_object()
        service(actor=self.actor, sample=sample, **validated(body, self.request.data))
        return self.show(sample)

    @extend_schema(parameters=[YearSerializer], responses=DutySerializer(many=True))
    @action(detail=False, pagination_class=None, filter_backends=[])
    def duties(self, request: Request) -> Response:
        """For each family, whether the year still needs a sample."""
        require(self.actor, *STAFF)
        found = reports.duties(**validated(YearSerializer, request.query_params))
        return Response(DutySerializer(found, many=True).data)

    @extend_schema(request=ConclusionSerializer)
    @action(detail=True, methods=["post"])
    def conclude(self, request: Request, pk: str) -> Response:
        return self._act(overseeing.conclude, ConclusionSerializer)

    @extend_schema(request=SampleReasonSerializer)
    @action(detail=True, methods=["post"], url_path="send-back")
    def send_back(self, request: Request, pk: str) -> Response:
        return self._act(overseeing.send_back, SampleReasonSerializer)

    @extend_schema(request=SampleReasonSerializer)
    @action(detail=True, methods=["post"], url_path="confirm-correction")
    def confirm_correction(self, request: Request, pk: str) -> Response:
        return self._act(overseeing.confirm_correction, SampleReasonSerializer)


class _HeadedSerializer(serializers.Serializer[Any]):
    category = serializers.CharField()
    matter = serializers.CharField()
    outcome = serializers.CharField()
    units = serializers.IntegerField(allow_null=True)


class MonthTotalSerializer(_HeadedSerializer):
    cases = serializers.IntegerField()


class MonthLineSerializer(_HeadedSerializer):
    day = serializers.DateField()
    number = serializers.CharField()
    product = ProductSerializer()
    detail = serializers.CharField()


class MonthSerializer(serializers.Serializer[Any]):
    first = serializers.DateField()
    last = serializers.DateField()
    totals = MonthTotalSerializer(many=True)
    lines = MonthLineSerializer(many=True)


@extend_schema(parameters=[OpenApiParameter("month", str, "path", description="Such as 2026-12.")])
class MonthRoutes(viewsets.ViewSet):
    """The monthly report to the ministry, in the language of the request."""

    lookup_field, lookup_value_regex = "month", "2[0-9]{3}-(?:0[1-9]|1[0-2])"

    def _month(self, month: str) -> reports.Month:
        actor: Any = self.request.user
        require(actor, *STAFF)
        return reports.Month(date.fromisoformat(f"{month}-01"))

    @extend_schema(responses=MonthSerializer)
    def retrieve(self, request: Request, month: str) -> Response:
        return Response(MonthSerializer(self._month(month)).data)

    @extend_schema(responses=WORKBOOK)
    @action(detail=True)
    def export(self, request: Request, month: str) -> HttpResponse:
        """As an Excel workbook."""
        return spreadsheet(self._month(month).workbook(), f"monthly-report-{month}.xlsx")


TERMS = shape("Terms", [replace(field, required=False) for field in (*asked.PERIODS, asked.PANEL_REQUIRED)])


@extend_schema(parameters=[OpenApiParameter("family", str, "path")], request=TERMS, responses=TERMS)
class TermsRoutes(viewsets.ViewSet):
    """A family's terms. Where the regulations bind it, only `panel_required` can be set."""

    lookup_field = "family"

    def retrieve(self, request: Request, family: str) -> Response:
        if family not in reports.APPROVING:
            raise Http404
        return Response(TERMS(LabTerms.of(family)).data)

    def partial_update(self, request: Request, family: str) -> Response:
        actor: Any = request.user
        if family in reports.APPROVING:
            overseeing.set_terms(
                actor=actor, family_key=family, values=validated(TERMS, request.data, partial=True)
            )
        return self.retrieve(request, family)
