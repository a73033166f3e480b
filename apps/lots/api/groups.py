from typing import Any

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.generics import GenericAPIView, get_object_or_404
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core.rest import WORKBOOK, ReadRoutes, TextSerializer, validated
from apps.core.roles import Role, require
from apps.lots import drift, types
from apps.lots.api.lots import LotFileSerializer
from apps.lots.api.steps import OpenSteps, with_steps
from apps.lots.catalogue import GROUP_STEPS
from apps.lots.models import Group, Policy
from apps.lots.services import applying, groups, labels
from apps.lots.views.groups import history_template, table_in
from apps.products.api import ProductSerializer
from apps.standards.sampling.charts import operating_characteristic
from apps.standards.sampling.terms import Stage


class LotGroupSerializer(serializers.ModelSerializer[Group]):
    family = serializers.CharField(source="family_key")
    regime = serializers.CharField()

    class Meta:
        model = Group
        fields = ["id", "company", "family", "name", "regime", "lapses_on", "check_due"]


class LotGroupDetailSerializer(LotGroupSerializer):
    products = ProductSerializer(many=True)
    standing = serializers.SerializerMethodField(help_text="Its lots, changes of severity and prospects.")
    steps = OpenSteps(lambda: GROUP_STEPS)

    class Meta:
        model = Group
        fields = [*LotGroupSerializer.Meta.fields, "products", "standing", "steps"]

    @extend_schema_field(serializers.DictField())
    def get_standing(self, group: Group) -> dict[str, Any]:
        return group.standing().model_dump(mode="json")


class TypeChoiceSerializer(serializers.Serializer[Any]):
    product = serializers.IntegerField(max_value=2**62)


class PastLotsSerializer(LotFileSerializer):
    preview = serializers.BooleanField(default=False, help_text="Read the file, and import nothing.")


class ImportedSerializer(serializers.Serializer[Any]):
    standing = serializers.DictField()
    skipped = TextSerializer(many=True)


@with_steps(GROUP_STEPS)
class GroupRoutes(ReadRoutes):
    queryset = Group.objects.all()

    def get_serializer_class(self) -> type[LotGroupSerializer]:
        return LotGroupSerializer if self.action == "list" else LotGroupDetailSerializer

    @extend_schema(request=TypeChoiceSerializer)
    def create(self, request: Request) -> Response:
        """A type's group. It is started if the type has had no lot yet."""
        chosen = validated(TypeChoiceSerializer, request.data)["product"]
        product = get_object_or_404(types.products_for(self.actor), pk=chosen)
        return self.show(groups.start(actor=self.actor, product=product), 201)

    @extend_schema(request=PastLotsSerializer, responses=ImportedSerializer)
    @action(
        detail=True, methods=["post"], url_path="import", url_name="import", parser_classes=[MultiPartParser]
    )
    def import_past_lots(self, request: Request, pk: str) -> Response:
        group, sent = self.get_object(), validated(PastLotsSerializer, request.data)
        require(self.actor, Role.REVIEWER)
        data, name = table_in(sent["file"])
        _events, standing, skipped = groups.read_past_lots(group, data, name)
        if not sent["preview"]:
            groups.import_past_lots(actor=self.actor, group=group, data=data, name=name)
        return Response(
            ImportedSerializer({"standing": standing.model_dump(mode="json"), "skipped": skipped}).data
        )

    @extend_schema(responses=WORKBOOK)
    @action(detail=False)
    def template(self, request: Request) -> HttpResponse:
        """The workbook to list past lots in."""
        return history_template(request._request)

    @extend_schema(responses={200: {"type": "array", "items": {"type": "object"}}})
    @action(detail=True, pagination_class=None, filter_backends=[])
    def drift(self, request: Request, pk: str) -> Response:
        """A chart of each measured quantity from lot to lot, with its limit."""
        return Response([chart.model_dump(mode="json") for chart in drift.drift_charts(self.get_object())])


class TypesView(GenericAPIView[Any]):
    serializer_class = ProductSerializer
    filter_backends = []

    @extend_schema(responses=ProductSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The approved types that have lot approval."""
        user: Any = request.user
        page = self.paginate_queryset(types.products_for(user))
        return self.get_paginated_response(ProductSerializer(page, many=True).data)


class PlanQuerySerializer(TypeChoiceSerializer):
    size = serializers.CharField(help_text="The quantity plus the spares.")
    test_on = serializers.CharField(required=False)


class ForeseenPlanSerializer(serializers.Serializer[Any]):
    plan = serializers.DictField()
    operating_characteristics = serializers.ListField(child=serializers.DictField())


class PlanView(APIView):
    @extend_schema(parameters=[PlanQuerySerializer], responses=ForeseenPlanSerializer)
    def get(self, request: Request) -> Response:
        """The plan that a lot would have, before it is applied for."""
        query, user = validated(PlanQuerySerializer, request.query_params), request.user
        product = get_object_or_404(types.products_for(user), pk=query["product"])  # type: ignore[arg-type]
        plan = applying.foreseen_plan(groups.group_of(product), [query["size"]], query.get("test_on", ""))
        curves = [operating_characteristic(plan, stage).model_dump(mode="json") for stage in Stage]
        return Response({"plan": plan.model_dump(mode="json"), "operating_characteristics": curves})


class LotPolicySerializer(serializers.ModelSerializer[Policy]):
    class Meta:
        model = Policy
        exclude = ["id"]


class PolicyView(APIView):
    serializer_class = LotPolicySerializer

    def get(self, request: Request) -> Response:
        return Response(LotPolicySerializer(Policy.current()).data)

    def patch(self, request: Request) -> Response:
        actor: Any = request.user
        values = validated(LotPolicySerializer, request.data, partial=True)
        return Response(LotPolicySerializer(labels.set_policy(actor=actor, **values)).data)
