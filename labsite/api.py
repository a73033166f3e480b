"""Version 1 of the REST API."""

from functools import cache
from typing import Any

from django.urls import include, path, re_path
from django.utils import translation
from django.utils.translation import gettext as _
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.utils import extend_schema
from drf_spectacular.views import SpectacularAPIView
from rest_framework.exceptions import NotFound
from rest_framework.renderers import TemplateHTMLRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core.parts import modules


class Page(APIView):
    """Swagger UI, on a page of our own: drf-spectacular's has an inline style."""

    authentication_classes = []
    permission_classes = []
    renderer_classes = [TemplateHTMLRenderer]

    @extend_schema(exclude=True)
    def get(self, request: Request) -> Response:
        return Response(template_name="api.html")


@cache
@translation.override("en")
def schema() -> dict[str, Any]:
    """Made once, since it takes a second and anyone may ask for it."""
    made: dict[str, Any] = SchemaGenerator().get_schema(public=True)
    return made


class Schema(SpectacularAPIView):
    authentication_classes = []

    @extend_schema(exclude=True)
    def get(self, request: Request) -> Response:
        return Response(schema())


class Unknown(APIView):
    """Without it, Django would redirect an address that lacks its last slash, and lose a POST's body."""

    schema = None

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        self.format_kwarg = None
        raise NotFound(_("The API has no such address. Each of its addresses ends in a slash."))


app_name = "api"
urlpatterns = [
    path("", Page.as_view(), name="docs"),
    path("v1/schema/", Schema.as_view(), name="schema"),
    *(path("v1/", include(module)) for module in modules("api")),
    re_path("^v1/", Unknown.as_view(), name="unknown"),
]
