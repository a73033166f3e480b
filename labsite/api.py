"""Version 1 of the REST API."""

from django.urls import include, path
from drf_spectacular.utils import extend_schema
from drf_spectacular.views import SpectacularAPIView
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


app_name = "api"
urlpatterns = [
    path("", Page.as_view(), name="docs"),
    path("v1/schema/", SpectacularAPIView.as_view(), name="schema"),
    *(path("v1/", include(module)) for module in modules("api")),
]
