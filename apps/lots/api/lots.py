from typing import Any

from django.http import FileResponse, Http404
from django.utils import translation
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.applicants.services import acting_for
from apps.core.declared import json_schema
from apps.core.downloads import download
from apps.core.rest import FILE, ReadRoutes, Routes, TextSerializer, validated
from apps.core.roles import Role, require
from apps.lots import lookup, types
from apps.lots.api.steps import OpenSteps, PapersField, with_steps
from apps.lots.catalogue import LOT_STEPS
from apps.lots.models import LabelRange, LabelReport, Line, Lot, Paper, Remark
from apps.lots.services import applying, labels


class LotPaperSerializer(serializers.ModelSerializer[Paper]):
    sha256 = serializers.CharField(source="blob_id")

    class Meta:
        model = Paper
        fields = ["id", "name", "sha256"]


class LotFileSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(allow_empty_file=True)


class NewPaperSerializer(LotFileSerializer):
    company = serializers.IntegerField(required=False, help_text="If you act for several.")


class LabelReportSerializer(serializers.ModelSerializer[LabelReport]):
    class Meta:
        model = LabelReport
        fields = ["first", "last", "fate", "note", "at"]


class LabelRangeSerializer(serializers.ModelSerializer[LabelRange]):
    reports = LabelReportSerializer(many=True)

    class Meta:
        model = LabelRange
        fields = ["code", "first", "last", "in_advance", "at", "reports"]


class LineSerializer(serializers.ModelSerializer[Line]):
    product = serializers.IntegerField(source="specification.product_id")
    labels = LabelRangeSerializer(source="ranges", many=True)
    labels_held = serializers.SerializerMethodField()

    class Meta:
        model = Line
        fields = [
            *("product", "type_certificate", "quantity", "spares", "first_serial", "last_serial"),
            *("approved", "labels", "labels_held"),
        ]

    def get_labels_held(self, line: Line) -> int:
        return labels.Account(line).held


class RemarkSerializer(serializers.ModelSerializer[Remark]):
    by = serializers.CharField()

    class Meta:
        model = Remark
        fields = ["action", "text", "by", "at"]


class LotSerializer(serializers.ModelSerializer[Lot]):
    advance_labels = serializers.BooleanField(source="wants_advance_labels")

    class Meta:
        model = Lot
        fields = [
            *("id", "number", "state", "attempt", "company", "group", "name", "size", "carton_size"),
            *("place", "test_on", "advance_labels", "applied_at", "certificate", "revision"),
        ]


class LotDetailSerializer(LotSerializer):
    lines = LineSerializer(many=True)
    papers = LotPaperSerializer(many=True)
    remarks = serializers.SerializerMethodField()
    steps = OpenSteps(lambda: LOT_STEPS)

    class Meta:
        model = Lot
        fields = [*LotSerializer.Meta.fields, "lines", "papers", "inspections", "remarks", "steps"]

    @extend_schema_field(RemarkSerializer(many=True))
    def get_remarks(self, lot: Lot) -> Any:
        return RemarkSerializer(lot.remarks_for(self.context["request"].user), many=True).data


class _Application(serializers.Serializer[Any]):
    lines = serializers.ListField(child=serializers.DictField(), min_length=1, max_length=100)
    papers = serializers.ListField(child=PapersField(), max_length=50)


@translation.override("en")
def _application_schema() -> dict[str, Any]:
    schema, line = json_schema(applying.FIELDS), json_schema(applying.LINE_FIELDS)
    line["properties"]["product"] = {"type": "integer", "description": "From `/lot-types/`."}
    schema["properties"]["lines"] = {"type": "array", "items": line}
    schema["properties"]["papers"] = {"type": "array", "items": {"type": "integer"}}
    line["required"].append("product")
    schema["required"] += ["lines", "papers"]
    return {"application/json": schema}


@with_steps(LOT_STEPS)
class LotRoutes(ReadRoutes):
    queryset = Lot.objects.all()
    filterset_fields = ["state", "number", "group"]

    def get_serializer_class(self) -> type[LotSerializer]:
        return LotSerializer if self.action == "list" else LotDetailSerializer

    def _application(self, request: Request) -> dict[str, Any]:
        require(self.actor, Role.MANUFACTURER)
        data = validated(_Application, request.data, context={"request": request})
        return data | {"values": {key: value for key, value in dict(request.data).items() if key not in data}}

    @extend_schema(request=_application_schema())
    def create(self, request: Request) -> Response:
        """Apply for a lot. Upload its papers first."""
        data = self._application(request)
        own = {str(product.pk): product for product in types.products_for(self.actor)}
        if (product := own.get(str(data["lines"][0].get("product")))) is None:
            raise Http404
        return self.show(applying.apply(actor=self.actor, product=product, **data), 201)

    @extend_schema(request=_application_schema())
    def update(self, request: Request, pk: str) -> Response:
        """Change the application, which then goes back to the reviewer."""
        applying.amend(actor=self.actor, lot=(lot := self.get_object()), **self._application(request))
        return self.show(lot)


class PaperRoutes(Routes):
    queryset = Paper.objects.all()
    serializer_class = LotPaperSerializer
    parser_classes = [MultiPartParser]

    @extend_schema(request=NewPaperSerializer)
    def create(self, request: Request) -> Response:
        require(self.actor, Role.MANUFACTURER)
        data = validated(NewPaperSerializer, request.data)
        company = acting_for(self.actor, data.pop("company", None))
        return self.show(applying.add_paper(actor=self.actor, company=company, **data), 201)

    @extend_schema(responses=FILE)
    @action(detail=True)
    def content(self, request: Request, pk: str) -> FileResponse:
        paper = self.get_object()
        return download(paper.blob_id, paper.name)


class LabelSerializer(serializers.Serializer[Any]):
    number = serializers.CharField()
    status = serializers.CharField(help_text=", ".join(lookup.LabelStatus.values))
    holder = TextSerializer(source="type_certificate.content.holder.name")
    brand = serializers.CharField(source="line.specification.values.brand")
    model = serializers.CharField(source="line.specification.values.model")
    lot_certificate = serializers.CharField(source="certificate.number", allow_null=True)
    type_certificate = serializers.CharField(source="type_certificate.number")
    type_standing = serializers.CharField(source="type_certificate.standing")


class LabelView(APIView):
    permission_classes = [AllowAny]

    @extend_schema(responses=LabelSerializer)
    def get(self, request: Request, number: str) -> Response:
        """Look up a label. It needs no token."""
        if (label := lookup.find_label(number)) is None:
            raise Http404
        return Response(LabelSerializer(label).data)
