"""The API of the calendar, of samples' custody and of the pre-check."""

from typing import Any

import django_filters
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.accounts.models import User
from apps.core.rest import ReadRoutes, Routes, TextSerializer, validated
from apps.core.rest_errors import StrictJSONParser
from apps.core.rest_filters import Filters, IdFilter, MomentFilter
from apps.core.roles import LAB, STAFF, Role, require
from apps.equipment import sheets
from apps.equipment.models import Instrument, Kind, Room
from apps.equipment.serializers import EvaluationField
from apps.standards.durations import Duration
from apps.standards.method import Source
from apps.testruns import prechecks
from apps.testruns.models import Booking, Custody, Item, Order, Sample, WorkingHours
from apps.testruns.serializers import WorksheetSerializer
from apps.testruns.services import bookings, custody


class BookingSerializer(serializers.ModelSerializer[Booking]):
    test = serializers.IntegerField(source="item_id", read_only=True, allow_null=True)

    class Meta:
        model = Booking
        read_only_fields = ["id", "test", "away_from", "away_until"]
        fields = [*read_only_fields, "title", "starts_at", "ends_at", "room", "chamber", "person", "holiday"]


class BookingFilter(Filters):
    order = IdFilter("item__sample__order")
    after = MomentFilter("ends_at", "gt")
    before = MomentFilter("starts_at", "lt")
    room = IdFilter()
    chamber = IdFilter()
    person = IdFilter()


class BookingRoutes(ReadRoutes):
    queryset = Booking.objects.all()
    serializer_class = BookingSerializer
    filterset_class = BookingFilter

    def create(self, request: Request) -> Response:
        require(self.actor, *LAB)
        return self.show(bookings.book(actor=self.actor, **validated(BookingSerializer, request.data)), 201)

    def destroy(self, request: Request, pk: str) -> Response:
        bookings.cancel(actor=self.actor, booking=self.get_object())
        return Response(status=204)


class CrewSerializer(serializers.Serializer[Any]):
    """Without them: you, the first room and the first chamber."""

    person = serializers.PrimaryKeyRelatedField(
        queryset=User.objects.holding(Role.TECHNICIAN), required=False
    )
    room = serializers.PrimaryKeyRelatedField(queryset=Room.objects.all(), required=False, allow_null=True)
    chamber = serializers.PrimaryKeyRelatedField(
        queryset=Instrument.objects.filter(kind=Kind.CHAMBER, in_service=True),
        required=False,
        allow_null=True,
    )


class ProposeSerializer(CrewSerializer):
    not_before = serializers.DateTimeField(required=False)


class ScheduledTestSerializer(serializers.Serializer[Any]):
    test = serializers.PrimaryKeyRelatedField(source="item", queryset=Item.objects.all())
    starts_at = serializers.DateTimeField()
    ends_at = serializers.DateTimeField(read_only=True)
    attended_minutes = serializers.IntegerField(source="length.attended_minutes")
    unattended_minutes = serializers.IntegerField(source="length.unattended_minutes", default=0)


class ScheduleSerializer(CrewSerializer):
    tests = ScheduledTestSerializer(many=True)


class ScheduleRoutes(Routes):
    queryset = Order.objects.all()
    serializer_class = ScheduleSerializer

    def _crew(self, data: dict[str, Any]) -> bookings.Crew:
        return bookings.Crew(**vars(bookings.Crew.usual(self.actor)) | data)

    @extend_schema(parameters=[ProposeSerializer])
    @action(detail=True)
    def schedule(self, request: Request, pk: str) -> Response:
        """The earliest schedule for the tests that have no verdict. Post it, changed or not, to book it."""
        require(self.actor, Role.TECHNICIAN)
        order, data = self.get_object(), validated(ProposeSerializer, request.query_params.dict())
        not_before, crew = data.pop("not_before", None), self._crew(data)
        lines = bookings.propose(order=order, crew=crew, not_before=not_before)
        return Response(ScheduleSerializer({**vars(crew), "tests": lines}).data)

    @extend_schema(responses={201: BookingSerializer(many=True)})
    @schedule.mapping.post
    def accept(self, request: Request, pk: str) -> Response:
        """Book all of these or none, in place of the order's earlier schedule."""
        require(self.actor, Role.TECHNICIAN)
        order, data = self.get_object(), validated(ScheduleSerializer, request.data)
        lines = [bookings.Line(t["item"], t["starts_at"], Duration(**t["length"])) for t in data.pop("tests")]
        made = bookings.schedule(actor=self.actor, order=order, crew=self._crew(data), lines=lines)
        return Response(BookingSerializer(made, many=True).data, status=201)

    pagination_class = None
    filter_backends = ()


class HoursSerializer(serializers.Serializer[Any]):
    opens = serializers.TimeField()
    closes = serializers.TimeField()
    weekdays = serializers.ListField(child=serializers.IntegerField(), help_text="Monday is 0.")


class HoursRoute(APIView):
    serializer_class = HoursSerializer

    def get(self, request: Any) -> Response:
        require(request.user, *STAFF)
        return Response(HoursSerializer(WorkingHours.current()).data)

    def put(self, request: Any) -> Response:
        hours = bookings.set_hours(actor=request.user, **validated(HoursSerializer, request.data))
        return Response(HoursSerializer(hours).data)


class CustodySerializer(serializers.ModelSerializer[Custody]):
    by = serializers.CharField(read_only=True)

    class Meta:
        model = Custody
        fields = ["handling", "place", "note", "by", "at"]
        extra_kwargs = {"place": {"required": True, "help_text": "Where it went, or who took it."}}


class HeldSampleSerializer(serializers.ModelSerializer[Sample]):
    number = serializers.CharField()
    custody = CustodySerializer(many=True)

    class Meta:
        model = Sample
        fields = ["id", "number", "order", "position", "serial", "custody"]


class SampleFilter(Filters):
    order = IdFilter()
    serial = django_filters.CharFilter()


class SampleRoutes(ReadRoutes):
    queryset = Sample.objects.select_related("order").prefetch_related("custody__by").order_by("id")
    serializer_class = HeldSampleSerializer
    filterset_class = SampleFilter

    @extend_schema(request=CustodySerializer)
    @action(detail=True, methods=["post"])
    def custody(self, request: Request, pk: str) -> Response:
        """Record that it was moved, returned or disposed of."""
        sample = self.get_object()
        custody.record(actor=self.actor, samples=[sample], **validated(CustodySerializer, request.data))
        return self.show(sample)


class OfferSerializer(serializers.Serializer[Any]):
    test = serializers.CharField()
    title = TextSerializer()
    worksheets = serializers.DictField(child=WorksheetSerializer(), help_text="By source.")


class PrecheckSerializer(sheets.SheetSerializer):
    """With files, send multipart: each under its upload's key, with `column.<key>` to pick a column."""

    test = serializers.CharField()


class LikelyResultSerializer(serializers.Serializer[Any]):
    evaluation = EvaluationField()


@extend_schema(parameters=[OpenApiParameter("id", int, OpenApiParameter.PATH, description="The product.")])
class PrecheckRoutes(viewsets.ViewSet):
    lookup_value_regex = Routes.lookup_value_regex
    parser_classes = [StrictJSONParser, MultiPartParser]

    @extend_schema(responses=OfferSerializer(many=True))
    @action(detail=True)
    def precheck(self, request: Any, pk: str) -> Response:
        """The tests that a manufacturer can try on its own data."""
        check = prechecks.Precheck(prechecks.product_of(request.user, pk))
        offers = [
            {
                "test": offer.key,
                "title": offer.method.title,
                "worksheets": {
                    s: check.worksheet(offer, s) for s in sheets.BY_HAND if s in offer.method.sources
                },
            }
            for offer in check.offers
        ]
        return Response(OfferSerializer(offers, many=True).data)

    @extend_schema(request=PrecheckSerializer, responses=LikelyResultSerializer)
    @precheck.mapping.post
    def evaluate(self, request: Any, pk: str) -> Response:
        """The likely verdict. Nothing is stored, and it counts for nothing."""
        check = prechecks.Precheck(prechecks.product_of(request.user, pk))
        data = validated(PrecheckSerializer, request.data)
        offer, source = check.offer(data["test"]), Source(data["source"])
        files = sheets.sent_files(check.worksheet(offer, source), request.FILES)
        found = check.evaluate(offer, source, data["readings"], files, request.data)
        return Response(LikelyResultSerializer({"evaluation": found}).data)
