"""The shapes of the API's instruments, room checks and limits."""

from typing import Any

from drf_spectacular.utils import extend_schema_field, extend_schema_serializer
from rest_framework import serializers

from apps.core.dates import DateApiField
from apps.core.rest import TextSerializer
from apps.equipment import forms, sheets
from apps.equipment.models import Calibration, Check, Finding, Instrument, LabLimit, RoomCheck
from apps.standards.noise_emission.eco_labels import EcoLimit
from apps.standards.noise_emission.room.checks import CHECKS
from apps.standards.results import Evaluation


class CalibrationSerializer(serializers.ModelSerializer[Calibration]):
    calibrated_on = DateApiField()
    due_on = DateApiField(help_text="The last day of use.")
    certificate_file = serializers.FileField(write_only=True, required=False)
    response_file = serializers.FileField(
        write_only=True, required=False, help_text="A microphone's calibration file."
    )
    arrived_out_of_tolerance = serializers.BooleanField(write_only=True, default=False)

    class Meta:
        model = Calibration
        read_only_fields = ["id", "instrument", "certificate_name", "response_name"]
        fields = [
            *read_only_fields,
            *forms.CalibrationForm.Meta.fields,
            *("certificate_file", "response_file", "arrived_out_of_tolerance"),
        ]


class CheckSerializer(serializers.ModelSerializer[Check]):
    passed = serializers.BooleanField(read_only=True)

    class Meta:
        model = Check
        fields = ["at", "value", "nominal", "tolerance", "unit", "passed"]
        read_only_fields = ["nominal", "tolerance", "unit"]


class FindingSerializer(serializers.ModelSerializer[Finding]):
    class Meta:
        model = Finding
        fields = ["note", "found_on", "good_on", "cleared_at", "cleared_because", "assessed_at", "assessment"]


@extend_schema_serializer(component_name="RegisteredInstrument")
class InstrumentSerializer(serializers.ModelSerializer[Instrument]):
    calibration = CalibrationSerializer(read_only=True, allow_null=True)
    unfit = TextSerializer(read_only=True, allow_null=True, help_text="Why it may not start a run today.")
    findings = FindingSerializer(many=True, read_only=True)

    class Meta:
        model = Instrument
        fields = ["id", *forms.InstrumentForm.Meta.fields, "calibration", "unfit", "findings"]
        validators: list[Any] = []  # the service checks them, after the permission


class InstrumentNoteSerializer(serializers.Serializer[Any]):
    note = serializers.CharField()


class NewRoomCheckSerializer(sheets.SheetSerializer):
    key = serializers.CharField(help_text=f"One of: {', '.join(CHECKS)}.")


@extend_schema_field(Evaluation)  # type: ignore[arg-type]
class EvaluationField(serializers.JSONField):
    def to_representation(self, value: Any) -> Any:
        return value.model_dump(mode="json")


class RoomCheckSerializer(serializers.ModelSerializer[RoomCheck]):
    performed_by = serializers.CharField()
    evaluation = EvaluationField()
    measurement_sha256 = serializers.CharField(source="measurement_blob_id")

    class Meta:
        model = RoomCheck
        fields = ["id", "room", "key", "at", "performed_by", "evaluation", "measurement_sha256"]


class LabLimitSerializer(serializers.ModelSerializer[LabLimit]):
    values = serializers.DictField(help_text="As the page's form has them.")
    limit = serializers.SerializerMethodField()

    class Meta:
        model = LabLimit
        fields = ["id", "values", "limit", "withdrawn"]
        read_only_fields = ["withdrawn"]

    @extend_schema_field(EcoLimit)  # type: ignore[arg-type]
    def get_limit(self, own: LabLimit) -> dict[str, Any]:
        return own.limit.model_dump(mode="json")
