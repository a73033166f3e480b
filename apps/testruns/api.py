from typing import Any

import django_filters
from django.core.exceptions import ValidationError
from django.http import FileResponse
from django.urls import path
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import viewsets
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps import formats
from apps.core import store
from apps.core.downloads import download
from apps.core.pages import file_name
from apps.core.rest import FILE, ReadRoutes, Routes, routed, validated
from apps.core.rest_filters import Filters, IdFilter
from apps.core.roles import STAFF, Role, require
from apps.equipment.models import Agent, Instrument
from apps.standards.method import Source
from apps.testruns import planning_api, previews, tracing
from apps.testruns import serializers as shapes
from apps.testruns.models import Item, Order, Run, RunFile
from apps.testruns.selectors import Sheet
from apps.testruns.services import budgets, orders, runs, worksheets


def _agent(actor: Any, pk: int) -> Agent:
    require(actor, Role.TECHNICIAN)
    agent: Agent | None = Agent.objects.visible_to(actor).filter(pk=pk).first()
    if agent is None:
        raise ValidationError({"agent": _("There is no such bench.")})
    return agent


class OrderRoutes(ReadRoutes):
    queryset = Order.objects.select_related("specification__product").prefetch_related("samples")
    serializer_class = shapes.OrderSerializer
    filterset_fields = ["state", "number", "reference"]

    @extend_schema(request=shapes.SerialsSerializer)
    @action(detail=True, methods=["post"])
    def samples(self, request: Request, pk: str) -> Response:
        """Receive the samples."""
        order = self.get_object()
        orders.receive_samples(
            actor=self.actor, order=order, **validated(shapes.SerialsSerializer, request.data)
        )
        return self.show(order)

    @extend_schema(request=shapes.StartAllSerializer, responses={201: shapes.RunSerializer(many=True)})
    @action(detail=True, methods=["post"], pagination_class=None, filter_backends=[])
    def start(self, request: Request, pk: str) -> Response:
        """Queue every test that instruments can run and that has no verdict yet."""
        order, data = self.get_object(), validated(shapes.StartAllSerializer, request.data)
        agent = _agent(self.actor, data["agent"])
        started = runs.start(actor=self.actor, items=Sheet(order).automatic(data.get("sample")), agent=agent)
        return Response(shapes.RunSerializer(started, many=True).data, status=201)

    @extend_schema(request=shapes.HandInSerializer)
    @action(detail=True, methods=["post"], url_path="hand-in")
    def hand_in(self, request: Request, pk: str) -> Response:
        """Send the results for review."""
        order = self.get_object()
        orders.hand_in(actor=self.actor, order=order, **validated(shapes.HandInSerializer, request.data))
        return self.show(order)


class ItemFilter(Filters):
    order = IdFilter("sample__order")
    sample = IdFilter("sample__position", help_text="Its position in the order, from 1.")
    method = django_filters.CharFilter("method_key")


class ItemRoutes(ReadRoutes):
    """One method and case on one sample."""

    queryset = Item.objects.select_related("sample__order__specification", "result")
    serializer_class = shapes.ItemSerializer
    filterset_class = ItemFilter

    @extend_schema(parameters=[shapes.SourceSerializer], responses=shapes.WorksheetSerializer)
    @action(detail=True)
    def worksheet(self, request: Request, pk: str) -> Response:
        """The readings and files that `record` takes."""
        item, data = self.get_object(), validated(shapes.SourceSerializer, request.query_params)
        return Response(
            shapes.WorksheetSerializer(worksheets.worksheet_of(item, Source(data["source"]))).data
        )

    @extend_schema(request=shapes.NewUploadSerializer, responses={201: shapes.UploadSerializer})
    @action(detail=True, methods=["post"], parser_classes=[MultiPartParser])
    def uploads(self, request: Request, pk: str) -> Response:
        """Keep a file and say what was read in it. It counts once `record` names it."""
        item, data = self.get_object(), validated(shapes.NewUploadSerializer, request.data)
        source = Source(data.pop("source"))
        upload = worksheets.upload(actor=self.actor, item=item, source=source, **data)
        slot = next(
            slot for slot in worksheets.worksheet_of(item, source).uploads if slot.key == upload.field
        )
        preview = previews.of_file(store.load(upload.blob_id), upload.name, slot) if slot.quantities else None
        return Response(shapes.UploadSerializer({"upload": upload, "preview": preview}).data, status=201)

    @extend_schema(request=shapes.RecordSerializer, responses={201: shapes.RunSerializer})
    @action(detail=True, methods=["post"])
    def record(self, request: Request, pk: str) -> Response:
        """Evaluate typed readings or uploaded files, and keep the result."""
        item = self.get_object()
        require(self.actor, Role.TECHNICIAN)
        data = validated(shapes.RecordSerializer, request.data)
        files = []
        for chosen in data.pop("files", []):
            if (upload := item.uploads.filter(pk=chosen["upload"]).first()) is None:
                raise ValidationError({"files": _("A file was uploaded for another test.")})
            files.append(worksheets.Chosen(upload, chosen.get("column")))
        run = worksheets.record(
            actor=self.actor, item=item, source=Source(data.pop("source")), files=files, **data
        )
        return Response(shapes.RunSerializer(run).data, status=201)

    @extend_schema(request=shapes.StartSerializer, responses={201: shapes.RunSerializer})
    @action(detail=True, methods=["post"])
    def start(self, request: Request, pk: str) -> Response:
        """Queue this test on a bench."""
        item, data = self.get_object(), validated(shapes.StartSerializer, request.data)
        [run] = runs.start(
            actor=self.actor, items=[item], agent=_agent(self.actor, data.pop("agent")), **data
        )
        return Response(shapes.RunSerializer(run).data, status=201)


class RunFilter(Filters):
    order = IdFilter("item__sample__order")
    test = IdFilter("item")
    instrument = IdFilter("instruments")

    class Meta:
        model = Run
        fields = ["state"]


class RunRoutes(ReadRoutes):
    queryset = Run.objects.select_related("result", "performed_by").prefetch_related("files", "instruments")
    serializer_class = shapes.RunSerializer
    filterset_class = RunFilter

    @extend_schema(request=shapes.AnswerSerializer)
    @action(detail=True, methods=["post"])
    def answer(self, request: Request, pk: str) -> Response:
        """Answer `progress.prompt`."""
        run = self.get_object()
        runs.answer(actor=self.actor, run=run, **validated(shapes.AnswerSerializer, request.data))
        return self.show(run)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def abort(self, request: Request, pk: str) -> Response:
        """Stop this run, and those queued with it."""
        runs.abort(actor=self.actor, run=(run := self.get_object()))
        return self.show(run)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def resume(self, request: Request, pk: str) -> Response:
        """Go on with an interrupted run."""
        runs.resume(actor=self.actor, run=(run := self.get_object()))
        return self.show(run)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def abandon(self, request: Request, pk: str) -> Response:
        """Free the room when an abort cannot be confirmed. The caller vouches that all outputs are off."""
        runs.abandon(actor=self.actor, run=(run := self.get_object()))
        return self.show(run)


class RunFileRoutes(Routes):
    queryset = RunFile.objects.all()
    serializer_class = shapes.RunFileSerializer

    @extend_schema(responses=FILE)
    @action(detail=True)
    def content(self, request: Request, pk: str) -> FileResponse:
        file = self.get_object()
        return download(file.blob_id, file.name)


class TouchedRoutes(Routes):
    queryset = Instrument.objects.all()
    serializer_class = shapes.TouchedSerializer

    @extend_schema(parameters=[shapes.SinceSerializer])
    @action(detail=True)
    def touched(self, request: Request, pk: str) -> Response:
        """Every result and certificate that rests on this instrument."""
        require(self.actor, *STAFF)
        instrument, data = self.get_object(), validated(shapes.SinceSerializer, request.query_params)
        since = data.get("since") or tracing.last_known_good(instrument)
        return Response(shapes.TouchedSerializer(tracing.touched(self.actor, instrument, since)).data)


def _budget(entry: budgets.Entry) -> Any:
    shown = {"id": entry.id, "budget": entry.budget, "expanded": entry.expanded}
    return shapes.BudgetSerializer(shown | budgets.values_of(entry.budget)).data


class BudgetRoutes(viewsets.ViewSet):
    """Uncertainty budgets. A change applies to later results only."""

    serializer_class = shapes.BudgetSerializer
    lookup_value_regex = "[^/]+"

    def list(self, request: Any) -> Response:
        require(request.user, *STAFF)
        return Response([_budget(entry) for entry in budgets.entries()])

    @extend_schema(parameters=[OpenApiParameter("id", str, OpenApiParameter.PATH)])
    def update(self, request: Any, pk: str) -> Response:
        values = validated(shapes.BudgetSerializer, request.data)
        budgets.change(actor=request.user, of=budgets.entry(pk), values=values)
        return Response(_budget(budgets.entry(pk)))


class ReadFileRoute(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(request=shapes.FileSerializer, responses=shapes.ReadFileSerializer)
    def post(self, request: Request) -> Response:
        """What the readers make of a file, as `tocsin inspect` gives it. Nothing is stored."""
        file = validated(shapes.FileSerializer, request.data)["file"]
        return Response(shapes.ReadFileSerializer(formats.read(file.read(), file_name(file.name))).data)


urlpatterns = [
    path("read-file/", ReadFileRoute.as_view(), name="read-file"),
    *routed(
        {
            "orders": OrderRoutes,
            "tests": ItemRoutes,
            "runs": RunRoutes,
            "run-files": RunFileRoutes,
            "budgets": BudgetRoutes,
            "instruments": TouchedRoutes,
            "bookings": planning_api.BookingRoutes,
            "samples": planning_api.SampleRoutes,
            "products": planning_api.PrecheckRoutes,
        }
    ),
    *routed({"orders": planning_api.ScheduleRoutes}),
    path("working-hours/", planning_api.HoursRoute.as_view(), name="working-hours"),
]
