from typing import Any

from django.http import FileResponse
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core.declared import json_schema
from apps.core.downloads import download
from apps.core.rest import FILE, Routes, TextSerializer, routed
from apps.products.models import Document, Product, Specification
from apps.standards.families import FAMILIES
from apps.standards.method import Family


class PaperSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField(source="key")
    title = TextSerializer(source="label")
    needed = serializers.BooleanField(source="required")


class FamilySerializer(serializers.Serializer[Any]):
    key = serializers.CharField()
    title = TextSerializer()
    edition = serializers.CharField()
    sample_count = serializers.IntegerField()
    papers = PaperSerializer(many=True)
    specification_schema = serializers.SerializerMethodField()

    @extend_schema_field(serializers.DictField(help_text="A JSON Schema."))
    def get_specification_schema(self, family: Family[Any]) -> dict[str, Any]:
        return json_schema([field for section in family.sections for field in section.fields])


class FamilyRoutes(viewsets.ViewSet):
    @extend_schema(responses=FamilySerializer(many=True))
    def list(self, request: Request) -> Response:
        """The product families, each with the values and papers that an application needs."""
        return Response(FamilySerializer(list(FAMILIES.values()), many=True).data)


class ProductSerializer(serializers.ModelSerializer[Product]):
    family = serializers.CharField(source="family_key")

    class Meta:
        model = Product
        fields = ["id", "company", "family", "brand", "type_name", "model"]


class DocumentSerializer(serializers.ModelSerializer[Document]):
    sha256 = serializers.CharField(source="blob_id")

    class Meta:
        model = Document
        fields = ["id", "kind", "name", "sha256", "added_at"]


class SpecificationSerializer(serializers.ModelSerializer[Specification]):
    sha256 = serializers.CharField(source="blob_id")
    documents = DocumentSerializer(many=True)

    class Meta:
        model = Specification
        fields = ["version", "edition", "values", "sha256", "documents", "declared_at"]


class DocumentRoutes(Routes):
    queryset = Document.objects.all()
    serializer_class = DocumentSerializer

    @extend_schema(responses=FILE)
    @action(detail=True)
    def content(self, request: Request, pk: str) -> FileResponse:
        document = self.get_object()
        return download(document.blob_id, document.name)


urlpatterns = routed({"families": FamilyRoutes, "documents": DocumentRoutes})
