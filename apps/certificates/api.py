from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import FileResponse, StreamingHttpResponse
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.decorators import action
from rest_framework.request import Request

from apps.certificates.models import Certificate, Standing, StandingChange
from apps.certificates.views import SEARCHED, bundle_response, pdf_response, period_response
from apps.core.dates import DateApiField
from apps.core.pages import matching
from apps.core.rest import ReadRoutes, TextSerializer, routed, validated
from apps.core.rest_filters import Filters
from apps.products.api import ProductSerializer


class StandingChangeSerializer(serializers.ModelSerializer[StandingChange]):
    ground = TextSerializer(allow_null=True)
    successor = serializers.CharField(source="successor.number", allow_null=True)
    successor_code = serializers.CharField(source="successor.code", allow_null=True)

    class Meta:
        model = StandingChange
        fields = ["standing", "at", "ground", "reason", "due_on", "successor", "successor_code"]


class PeriodSerializer(serializers.Serializer[Any]):
    since = DateApiField(source="first")
    until = DateApiField(source="last")


class DocumentStatusSerializer(serializers.ModelSerializer[Certificate]):
    title = TextSerializer()
    standing = serializers.ChoiceField(Standing.choices)
    decision = StandingChangeSerializer(
        source="adverse_change", allow_null=True, help_text="Why it is suspended, revoked or superseded."
    )
    valid_until = serializers.DateField(source="last_day", allow_null=True)
    pdf_sha256 = serializers.CharField(
        source="pdf.blob_id", allow_null=True, help_text="Null until it is signed."
    )

    class Meta:
        model = Certificate
        fields = [
            "number",
            "kind",
            "title",
            "standing",
            "decision",
            "issued_on",
            "valid_until",
            "simulated",
            "pdf_sha256",
        ]


class CertificateSerializer(DocumentStatusSerializer):
    product = ProductSerializer()

    class Meta:
        model = Certificate
        fields = ["id", *DocumentStatusSerializer.Meta.fields, "product", "goes_with", "code"]


class PublicStatusSerializer(DocumentStatusSerializer):
    holder = TextSerializer(source="content.holder.name")
    brand = serializers.CharField(source="content.product.brand")
    model = serializers.CharField(source="content.product.model")

    class Meta:
        model = Certificate
        fields = [*DocumentStatusSerializer.Meta.fields, "holder", "brand", "model"]


class CertificateFilter(Filters):
    q = django_filters.CharFilter(
        method="search", help_text="Words of a number, a model or a company's name."
    )

    class Meta:
        model = Certificate
        fields = ["number", "kind"]

    def search(self, rows: QuerySet[Any], name: str, words: str) -> QuerySet[Any]:
        return rows.filter(matching(words, *SEARCHED))


class CertificateRoutes(ReadRoutes):
    """Certificates, and the records that go with them."""

    queryset = Certificate.objects.select_related("product", "pdf", "goes_with").prefetch_related(
        "changes", "goes_with__changes"
    )
    serializer_class = CertificateSerializer
    filterset_class = CertificateFilter

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> FileResponse:
        return pdf_response(self.get_object())

    @extend_schema(responses={(200, "application/zip"): OpenApiTypes.BINARY})
    @action(detail=True)
    def evidence(self, request: Request, pk: str) -> StreamingHttpResponse:
        """The bundle from which `tocsin verify` recomputes every figure."""
        return bundle_response(self.get_object())

    @extend_schema(
        operation_id="certificates_period_evidence",
        parameters=[PeriodSerializer],
        responses={(200, "application/zip"): OpenApiTypes.BINARY},
    )
    @action(detail=False, url_path="evidence", pagination_class=None, filter_backends=[])
    def period(self, request: Request) -> StreamingHttpResponse:
        """One bundle of every document issued in a period."""
        return period_response(self.actor, **validated(PeriodSerializer, request.query_params))


class StatusRoute(generics.RetrieveAPIView[Certificate]):
    """The public status of a document, by the code in its QR code."""

    queryset = Certificate.objects.all()
    serializer_class = PublicStatusSerializer
    lookup_field = "code"
    authentication_classes = []
    permission_classes = []


urlpatterns = [
    path("status/<slug:code>/", StatusRoute.as_view(), name="status"),
    *routed({"certificates": CertificateRoutes}),
]
