"""The shapes of the API's orders, tests, runs and budgets."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.core.dates import DateApiField
from apps.core.declared import json_schema
from apps.core.rest import TextSerializer
from apps.equipment.models import Instrument, Room
from apps.products.api import ProductSerializer
from apps.standards.method import Source, Worksheet
from apps.standards.results import Evaluation
from apps.testruns.models import Item, Order, Result, Run, RunFile, RunSource, Sample
from apps.testruns.services import budgets
from hardware_agent.protocol import JobStatus

BY_HAND = [Source.FILE.value, Source.TYPED.value]


class SampleSerializer(serializers.ModelSerializer[Sample]):
    class Meta:
        model = Sample
        fields = ["id", "position", "serial", "received_at"]


class OrderSerializer(serializers.ModelSerializer[Order]):
    product = ProductSerializer(source="specification.product")
    samples = SampleSerializer(many=True)

    class Meta:
        model = Order
        fields = [
            "id",
            "number",
            "reference",
            "state",
            "product",
            "opened_at",
            "due_on",
            "samples",
            "witnesses",
        ]


class ItemSerializer(serializers.ModelSerializer[Item]):
    order = serializers.IntegerField(source="sample.order_id")
    sample = serializers.IntegerField(
        source="sample.position", help_text="Its position in the order, from 1."
    )
    method = serializers.CharField(source="method_key")
    case = serializers.CharField(source="case_key")
    title = TextSerializer()
    sources = serializers.ListField(source="method.sources", child=serializers.ChoiceField(RunSource.choices))
    verdict = serializers.CharField(source="result.verdict", allow_null=True)
    run = serializers.IntegerField(
        source="result.run_id", allow_null=True, help_text="The run whose result stands."
    )

    class Meta:
        model = Item
        fields = ["id", "order", "sample", "method", "case", "title", "sources", "verdict", "run"]


class SlotSerializer(serializers.Serializer[Any]):
    field = serializers.CharField(source="key")
    title = TextSerializer(source="label")
    needed = serializers.BooleanField(source="required")
    multiple = serializers.BooleanField()
    quantities = serializers.ListField(child=serializers.CharField())


class WorksheetSerializer(serializers.Serializer[Any]):
    readings_schema = serializers.SerializerMethodField()
    uploads = SlotSerializer(many=True)

    @extend_schema_field(serializers.DictField(help_text="A JSON Schema."))
    def get_readings_schema(self, sheet: Worksheet) -> dict[str, Any]:
        return json_schema(sheet.fields)


class RunFileSerializer(serializers.ModelSerializer[RunFile]):
    sha256 = serializers.CharField(source="blob_id")

    class Meta:
        model = RunFile
        fields = ["id", "name", "sha256"]


class ResultSerializer(serializers.ModelSerializer[Result]):
    evaluation = serializers.SerializerMethodField()
    measurement_sha256 = serializers.CharField(source="measurement_blob_id")

    class Meta:
        model = Result
        fields = ["verdict", "evaluation", "measurement_sha256", "software_version"]

    @extend_schema_field(Evaluation)  # type: ignore[arg-type]
    def get_evaluation(self, result: Result) -> dict[str, Any]:
        return result.evaluation.model_dump(mode="json")


@extend_schema_field(JobStatus)  # type: ignore[arg-type]
class ProgressField(serializers.JSONField):
    pass


class RunSerializer(serializers.ModelSerializer[Run]):
    test = serializers.IntegerField(source="item_id")
    performed_by = serializers.CharField()
    problem = TextSerializer(allow_null=True)
    unreachable = TextSerializer(allow_null=True)
    progress = ProgressField(allow_null=True)
    files = RunFileSerializer(many=True)
    result = ResultSerializer(allow_null=True)

    class Meta:
        model = Run
        fields = [
            *(
                "id",
                "number",
                "test",
                "source",
                "state",
                "performed_by",
                "reason",
                "created_at",
                "finished_at",
            ),
            *(
                "simulated",
                "agent",
                "progress",
                "problem",
                "unreachable",
                "abort_requested",
                "files",
                "instruments",
                "result",
            ),
        ]


class SerialsSerializer(serializers.Serializer[Any]):
    serials = serializers.ListField(child=serializers.CharField())


class HandInSerializer(serializers.Serializer[Any]):
    witnesses = serializers.CharField(required=False, allow_blank=True)


class StartSerializer(serializers.Serializer[Any]):
    agent = serializers.IntegerField()
    reason = serializers.CharField(required=False, allow_blank=True, help_text="Needed to repeat a test.")


class StartAllSerializer(serializers.Serializer[Any]):
    agent = serializers.IntegerField()
    sample = serializers.IntegerField(required=False, help_text="Its position. Without it, every sample.")


class SourceSerializer(serializers.Serializer[Any]):
    source = serializers.ChoiceField(BY_HAND)  # type: ignore[assignment]


class NewUploadSerializer(SourceSerializer):
    field = serializers.CharField()
    file = serializers.FileField(allow_empty_file=True)


class PreviewSerializer(serializers.Serializer[Any]):
    format = TextSerializer()
    summary = TextSerializer()
    columns = serializers.ListField(child=serializers.CharField())
    skipped = TextSerializer(many=True)


class UploadSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="upload.id")
    name = serializers.CharField(source="upload.name")
    sha256 = serializers.CharField(source="upload.blob_id")
    preview = PreviewSerializer(allow_null=True)


class FileSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(allow_empty_file=True)


class SeriesSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    quantity = serializers.CharField()
    x_unit = serializers.CharField()
    y_unit = serializers.CharField()
    x = serializers.ListField(child=serializers.FloatField())
    y = serializers.ListField(child=serializers.FloatField())


class ReadFileSerializer(serializers.Serializer[Any]):
    format = serializers.CharField()
    series = SeriesSerializer(many=True)
    metadata = serializers.DictField(child=serializers.CharField())
    skipped = TextSerializer(many=True)


class ChosenSerializer(serializers.Serializer[Any]):
    upload = serializers.IntegerField()
    column = serializers.CharField(required=False)


class RecordSerializer(SourceSerializer):
    readings = serializers.DictField()
    files = ChosenSerializer(many=True, required=False)
    instruments = serializers.PrimaryKeyRelatedField(
        queryset=Instrument.objects.all(), many=True, required=False
    )
    raw_upload = serializers.BooleanField(
        required=False, help_text="Apply the named microphone's calibration file to the uploaded data."
    )
    room = serializers.PrimaryKeyRelatedField(queryset=Room.objects.all(), required=False)
    reason = serializers.CharField(required=False, allow_blank=True, help_text="Needed to repeat a test.")


class SinceSerializer(serializers.Serializer[Any]):
    since = DateApiField(required=False, help_text="Without it, since it was last known to be good.")


class TouchedSerializer(serializers.Serializer[Any]):
    since = serializers.DateField(allow_null=True)
    runs = serializers.ListField(child=serializers.CharField(), help_text="Their numbers.")
    documents = serializers.ListField(child=serializers.CharField(), help_text="Their numbers.")


class AnswerSerializer(serializers.Serializer[Any]):
    prompt_id = serializers.CharField()
    values = serializers.DictField(default=dict)


class ComponentSerializer(serializers.Serializer[Any]):
    name_zh = serializers.CharField()
    name_en = serializers.CharField()
    value = serializers.FloatField()
    distribution = serializers.ChoiceField(list(budgets.DISTRIBUTIONS))


class BudgetSerializer(serializers.Serializer[Any]):
    id = serializers.CharField(read_only=True)
    title = TextSerializer(source="budget.title", read_only=True)
    unit = serializers.CharField(source="budget.unit", read_only=True)
    expanded = serializers.FloatField(read_only=True)
    components = ComponentSerializer(many=True)
