import django_filters
from django.http import FileResponse, Http404
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core.dates import DateFormField
from apps.core.downloads import download
from apps.core.rest import FILE, ReadRoutes, routed, validated
from apps.core.rest_errors import StrictJSONParser
from apps.core.rest_filters import Filters
from apps.core.roles import Role, require
from apps.equipment import register, room_checks, services, sheets
from apps.equipment import serializers as shapes
from apps.equipment.models import Agent, Calibration, Instrument, LabLimit, Room, RoomCheck
from apps.standards.method import QualifiedRoom, Source
from apps.standards.noise_emission.room import checks


class RoomSerializer(serializers.ModelSerializer[Room]):
    qualified = serializers.SerializerMethodField(
        allow_null=True,
    )

    class Meta:
        model = Room
        fields = ["id", "name_zh", "name_en", "qualified"]

    @extend_schema_field(QualifiedRoom)  # type: ignore[arg-type]
    def get_qualified(self, room: Room) -> dict[str, float] | None:
        found = room_checks.qualified(room)
        return found.model_dump() if found else None


class AgentSerializer(serializers.ModelSerializer[Agent]):
    class Meta:
        model = Agent
        fields = ["id", "name", "room", "url", "token", "certificate", "in_service"]
        extra_kwargs = {"token": {"write_only": True}}


class RoomRoutes(ReadRoutes):
    queryset = Room.objects.all()
    serializer_class = RoomSerializer

    def create(self, request: Request) -> Response:
        return self.show(services.save_room(actor=self.actor, **validated(RoomSerializer, request.data)), 201)

    def update(self, request: Request, pk: str) -> Response:
        room = self.get_object()
        return self.show(
            services.save_room(actor=self.actor, room=room, **validated(RoomSerializer, request.data))
        )

    @extend_schema(request=shapes.NewRoomCheckSerializer, responses={201: shapes.RoomCheckSerializer})
    @action(detail=True, methods=["post"], parser_classes=[StrictJSONParser, MultiPartParser])
    def checks(self, request: Request, pk: str) -> Response:
        """Check the array's gains, the background noise or the free field."""
        room, data = self.get_object(), validated(shapes.NewRoomCheckSerializer, request.data)
        data["source"] = Source(data["source"])
        files = sheets.sent_files(checks.worksheet(data["key"], data["source"]), request.FILES)
        check = room_checks.check_room(actor=self.actor, room=room, files=files, **data)
        return Response(shapes.RoomCheckSerializer(check).data, status=201)


class AgentRoutes(ReadRoutes):
    queryset = Agent.objects.all()
    serializer_class = AgentSerializer

    def create(self, request: Request) -> Response:
        require(self.actor, Role.ADMINISTRATOR)  # before validation tells which names and rooms exist
        return self.show(
            services.save_agent(actor=self.actor, **validated(AgentSerializer, request.data)), 201
        )

    def partial_update(self, request: Request, pk: str) -> Response:
        agent = self.get_object()
        details = validated(AgentSerializer, request.data, instance=agent, partial=True)
        return self.show(services.save_agent(actor=self.actor, agent=agent, **details))


class DayFilter(django_filters.DateFilter):
    field_class = DateFormField


class InstrumentFilter(Filters):
    due_by = DayFilter(method=lambda rows, name, day: rows.due_by(day))

    class Meta:
        model = Instrument
        fields = ["number", "serial", "in_service"]


class InstrumentRoutes(ReadRoutes):
    """The equipment register."""

    queryset = Instrument.objects.select_related("calibration").prefetch_related("findings")
    serializer_class = shapes.InstrumentSerializer
    filterset_class = InstrumentFilter

    def create(self, request: Request) -> Response:
        require(self.actor, *register.KEEPERS)  # before validation tells which numbers exist
        details = validated(shapes.InstrumentSerializer, request.data)
        return self.show(register.save_instrument(actor=self.actor, **details), 201)

    def partial_update(self, request: Request, pk: str) -> Response:
        found = self.get_object()
        details = validated(shapes.InstrumentSerializer, request.data, instance=found, partial=True)
        return self.show(register.save_instrument(actor=self.actor, instrument=found, **details))

    @extend_schema(request=shapes.CalibrationSerializer)
    @action(detail=True, methods=["post"], parser_classes=[StrictJSONParser, MultiPartParser])
    def calibrate(self, request: Request, pk: str) -> Response:
        """Record a calibration. With files, send multipart."""
        found, details = self.get_object(), validated(shapes.CalibrationSerializer, request.data)
        register.record_calibration(actor=self.actor, instrument=found, **details)
        return self.show(found)

    @extend_schema(responses=shapes.CheckSerializer(many=True))
    @action(detail=True, filter_backends=[])
    def checks(self, request: Request, pk: str) -> Response:
        page = self.paginate_queryset(self.get_object().checks.all())
        return self.get_paginated_response(shapes.CheckSerializer(page, many=True).data)

    @extend_schema(request=shapes.CheckSerializer, responses={201: shapes.CheckSerializer})
    @checks.mapping.post
    def record_check(self, request: Request, pk: str) -> Response:
        """One outside its tolerance takes the instrument out of use."""
        found, details = self.get_object(), validated(shapes.CheckSerializer, request.data)
        check = register.record_check(actor=self.actor, instrument=found, **details)
        return Response(shapes.CheckSerializer(check).data, status=201)

    @extend_schema(request=shapes.InstrumentNoteSerializer)
    @action(detail=True, methods=["post"])
    def report(self, request: Request, pk: str) -> Response:
        """Report it as out of tolerance."""
        found, details = self.get_object(), validated(shapes.InstrumentNoteSerializer, request.data)
        register.report_out_of_tolerance(actor=self.actor, instrument=found, **details)
        return self.show(found)

    @extend_schema(request=shapes.InstrumentNoteSerializer)
    @action(detail=True, methods=["post"])
    def clear(self, request: Request, pk: str) -> Response:
        """Return it to use without a new calibration."""
        found, details = self.get_object(), validated(shapes.InstrumentNoteSerializer, request.data)
        register.clear(actor=self.actor, instrument=found, **details)
        return self.show(found)

    @extend_schema(request=shapes.InstrumentNoteSerializer)
    @action(detail=True, methods=["post"])
    def assess(self, request: Request, pk: str) -> Response:
        """Accept the results that it gave while it may have been out of tolerance."""
        found, details = self.get_object(), validated(shapes.InstrumentNoteSerializer, request.data)
        register.assess(actor=self.actor, instrument=found, **details)
        return self.show(found)


class CalibrationRoutes(ReadRoutes):
    queryset = Calibration.objects.all()
    serializer_class = shapes.CalibrationSerializer
    filterset_fields = ["instrument"]

    @extend_schema(parameters=[OpenApiParameter("which", enum=["certificate", "response"])], responses=FILE)
    @action(detail=True)
    def file(self, request: Request, pk: str) -> FileResponse:
        if (file := self.get_object().files.get(request.query_params.get("which", "certificate"))) is None:
            raise Http404
        return download(file.sha256, file.name)


class RoomCheckRoutes(ReadRoutes):
    queryset = RoomCheck.objects.select_related("performed_by")
    serializer_class = shapes.RoomCheckSerializer
    filterset_fields = ["room", "key"]


class LimitRoutes(ReadRoutes):
    """The eco-label limits that the lab has added to the built-in ones."""

    queryset = LabLimit.objects.all()
    serializer_class = shapes.LabLimitSerializer

    def create(self, request: Request) -> Response:
        details = validated(shapes.LabLimitSerializer, request.data)
        return self.show(room_checks.add_limit(actor=self.actor, **details), 201)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        room_checks.withdraw_limit(actor=self.actor, limit=(limit := self.get_object()))
        return self.show(limit)


urlpatterns = routed(
    {
        "rooms": RoomRoutes,
        "room-checks": RoomCheckRoutes,
        "agents": AgentRoutes,
        "instruments": InstrumentRoutes,
        "calibrations": CalibrationRoutes,
        "limits": LimitRoutes,
    }
)
