"""What the API routes of every app share."""

from collections.abc import Mapping
from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_serializer
from rest_framework import mixins, serializers, viewsets
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from apps.core.downloads import FileType

ID = "[0-9]{1,18}"
FILE = {(200, FileType.OPAQUE.value): OpenApiTypes.BINARY}
WORKBOOK = {(200, FileType.XLSX.value): OpenApiTypes.BINARY}


@extend_schema_serializer(component_name="Bilingual")
class TextSerializer(serializers.Serializer[Any]):
    en = serializers.CharField()
    zh = serializers.CharField()


def validated(
    serializer_class: type[serializers.Serializer[Any]], data: Any, **options: Any
) -> dict[str, Any]:
    serializer = serializer_class(data=data, **options)
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)


class Routes(viewsets.GenericViewSet[Any]):
    """The routes of one model. They reach its rows only through `visible_to`."""

    lookup_value_regex = ID

    @property
    def actor(self) -> Any:
        return self.request.user

    def get_queryset(self) -> Any:
        rows: Any = super().get_queryset()
        return rows.none() if getattr(self, "swagger_fake_view", False) else rows.visible_to(self.actor)

    def show(self, record: Any, status: int = 200) -> Response:
        return Response(self.get_serializer(self.get_queryset().get(pk=record.pk)).data, status=status)


class ReadRoutes(mixins.ListModelMixin, mixins.RetrieveModelMixin, Routes):
    pass


def routed(routes: Mapping[str, type[viewsets.ViewSetMixin]]) -> list[Any]:
    router = SimpleRouter()
    for prefix, viewset in routes.items():
        router.register(prefix, viewset, basename=prefix)
    return router.urls
