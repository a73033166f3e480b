from collections.abc import Callable
from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.approvals import asked, register, wanted
from apps.approvals.api.applications import ApplicationDetailSerializer
from apps.approvals.api.oversight import MarketSampleSerializer
from apps.approvals.api.shapes import password, shape
from apps.approvals.models import AMENDMENTS, Approval, Approvals
from apps.approvals.services import applying, overseeing, standing
from apps.certificates.models import Standing
from apps.core.declared import json_schema
from apps.core.rest import ReadRoutes, TextSerializer, validated
from apps.core.rest_filters import Filters, IdFilter


class ListedSerializer(serializers.Serializer[Any]):
    title = TextSerializer(source="label")
    value = TextSerializer()


class EntrySerializer(serializers.Serializer[Any]):
    number = serializers.CharField(source="certificate.number")
    code = serializers.CharField(source="certificate.code", help_text="For `/status/{code}/`.")
    standing = serializers.ChoiceField(Standing.choices, source="certificate.standing")
    issued_on = serializers.DateField(source="certificate.issued_on")
    valid_until = serializers.DateField(source="certificate.valid_until", allow_null=True)
    family = serializers.CharField(source="application.product.family_key")
    holder = TextSerializer(source="entry.holder.name")
    brand = serializers.CharField(source="entry.product.brand")
    type_name = serializers.CharField(source="entry.product.type_name")
    model = serializers.CharField(source="entry.product.model")
    particulars = ListedSerializer(source="entry.lines", many=True)


class SearchSerializer(serializers.Serializer[Any]):
    q = serializers.CharField(
        default="", allow_blank=True, help_text="Words of a number, a model or a holder."
    )
    family = serializers.CharField(default="", allow_blank=True)
    standing = serializers.ChoiceField(register.STANDINGS, default=Standing.VALID)


@extend_schema(parameters=[SearchSerializer])
class RegisterRoutes(mixins.ListModelMixin, viewsets.GenericViewSet[Approval]):
    """The public register of type approvals."""

    queryset = Approval.objects.none()
    serializer_class = EntrySerializer
    authentication_classes = []
    permission_classes = []
    filter_backends = []

    def get_queryset(self) -> Approvals:
        said = validated(SearchSerializer, self.request.query_params)
        return register.search(Approval.objects.all(), said["q"], said["family"], [said["standing"]])


class GrantedSerializer(EntrySerializer):
    id = serializers.IntegerField()
    product = serializers.IntegerField(source="application.product_id")
    application = serializers.IntegerField(source="application_id")
    certificate = serializers.IntegerField(source="certificate_id")


class WantedSerializer(serializers.Serializer[Any]):
    what = serializers.CharField()
    due_on = serializers.DateField(allow_null=True)


class GrantedDetailSerializer(GrantedSerializer):
    extension_window = serializers.SerializerMethodField(help_text="Its first and last day.")
    wanted = serializers.SerializerMethodField(help_text="From the holder.")
    correction_schema = serializers.SerializerMethodField()

    def get_extension_window(self, approval: Approval) -> list[str]:
        return [str(day) for day in approval.extension_window] if approval.certificate.valid_until else []

    @extend_schema_field(WantedSerializer(many=True))
    def get_wanted(self, approval: Approval) -> Any:
        return WantedSerializer(wanted.of_holder(approval), many=True).data

    @extend_schema_field(serializers.DictField(help_text="A JSON Schema."))
    def get_correction_schema(self, approval: Approval) -> dict[str, Any]:
        return json_schema(standing.correction_fields(approval))


class AmendmentSerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(AMENDMENTS)


class CorrectionSerializer(serializers.Serializer[Any]):
    password = password()
    values = serializers.DictField(help_text="`reason`, and whatever of `correction_schema` is to change.")


SUSPENSION = shape("Suspension", asked.SUSPENSION, password=password())
REINSTATEMENT = shape("Reinstatement", asked.REINSTATEMENT, password=password())
REVOCATION = shape("Revocation", asked.REVOCATION, password=password())
SAMPLE = shape("NewMarketSample", asked.SAMPLE, methods=serializers.ListField(child=serializers.CharField()))


class ApprovalFilter(Filters):
    product = IdFilter("application__product")
    certificate = IdFilter()


class ApprovalRoutes(ReadRoutes):
    """Each granted application, newest first. Only the latest of a product can be acted on."""

    queryset = Approval.objects.all().listed()
    filterset_class = ApprovalFilter

    def get_serializer_class(self) -> type[GrantedSerializer]:
        return GrantedSerializer if self.action == "list" else GrantedDetailSerializer

    def _decide(self, service: Callable[..., None], body: type[serializers.Serializer[Any]]) -> Response:
        approval, values = self.get_object(), validated(body, self.request.data)
        service(actor=self.actor, approval=approval, password=values.pop("password"), values=values)
        return self.show(approval)

    @extend_schema(request=AmendmentSerializer, responses={201: ApplicationDetailSerializer})
    @action(detail=True, methods=["post"])
    def amend(self, request: Request, pk: str) -> Response:
        """Start a draft from the approved specification. It goes on as any application does."""
        approval, data = self.get_object(), validated(AmendmentSerializer, request.data)
        draft = applying.amend(actor=self.actor, approval=approval, **data)
        return Response(ApplicationDetailSerializer(draft, context={"request": request}).data, 201)

    @extend_schema(request=SUSPENSION)
    @action(detail=True, methods=["post"])
    def suspend(self, request: Request, pk: str) -> Response:
        return self._decide(standing.suspend, SUSPENSION)

    @extend_schema(request=REINSTATEMENT)
    @action(detail=True, methods=["post"])
    def reinstate(self, request: Request, pk: str) -> Response:
        return self._decide(standing.reinstate, REINSTATEMENT)

    @extend_schema(request=REVOCATION)
    @action(detail=True, methods=["post"])
    def revoke(self, request: Request, pk: str) -> Response:
        return self._decide(standing.revoke, REVOCATION)

    @extend_schema(request=CorrectionSerializer, responses={201: GrantedDetailSerializer})
    @action(detail=True, methods=["post"])
    def correct(self, request: Request, pk: str) -> Response:
        """Supersede a wrong certificate. The answer is its successor."""
        approval, data = self.get_object(), validated(CorrectionSerializer, request.data)
        return self.show(standing.correct(actor=self.actor, approval=approval, **data), 201)

    @extend_schema(request=SAMPLE, responses={201: MarketSampleSerializer})
    @action(detail=True, methods=["post"])
    def sample(self, request: Request, pk: str) -> Response:
        """Order tests on units from the factory or the market."""
        approval, values = self.get_object(), validated(SAMPLE, request.data)
        methods = values.pop("methods")
        taken = overseeing.take_sample(actor=self.actor, approval=approval, values=values, methods=methods)
        return Response(MarketSampleSerializer(taken).data, 201)
