from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import User
from apps.applicants import membership, services
from apps.applicants.models import DETAILS, Company, Invitation, Mandate
from apps.core.rest import ReadRoutes, routed, validated


class CompanySerializer(serializers.ModelSerializer[Company]):
    class Meta:
        model = Company
        fields = ["id", *DETAILS]
        read_only_fields = ["tax_id"]


class MemberSerializer(serializers.ModelSerializer[User]):
    class Meta:
        model = User
        fields = ["id", "name", "email"]


class RemovalSerializer(serializers.Serializer[Any]):
    member = serializers.IntegerField()


class InvitationSerializer(serializers.ModelSerializer[Invitation]):
    class Meta:
        model = Invitation
        fields = ["id", "company", "email", "created_at", "expires_at", "closed_at"]
        read_only_fields = ["company", "expires_at", "closed_at"]


class SentInvitationSerializer(InvitationSerializer):
    link = serializers.CharField(help_text="It is not shown again. Its last part is the secret.")

    class Meta:
        model = Invitation
        fields = [*InvitationSerializer.Meta.fields, "link"]


class AcceptanceSerializer(serializers.Serializer[Any]):
    secret = serializers.CharField()
    name = serializers.CharField(default="", max_length=100, help_text="For a new account.")
    password = serializers.CharField(default="", trim_whitespace=False, help_text="For a new account.")


class MandateSerializer(serializers.ModelSerializer[Mandate]):
    factory_name = serializers.CharField(source="factory")
    agent_name = serializers.CharField(source="agent")

    class Meta:
        model = Mandate
        fields = ["id", "factory", "factory_name", "agent", "agent_name", "granted_at", "ended_at"]


class AppointmentSerializer(serializers.Serializer[Any]):
    tax_id = serializers.CharField(help_text="The agent's business number.")


class CompanyRoutes(ReadRoutes):
    queryset = Company.objects.all()
    serializer_class = CompanySerializer
    filterset_fields = ["tax_id"]

    def partial_update(self, request: Request, pk: str) -> Response:
        company = self.get_object()
        details = validated(CompanySerializer, request.data, partial=True)
        return self.show(services.change_company(actor=self.actor, company=company, **details))

    @extend_schema(responses=MemberSerializer(many=True))
    @action(detail=True, pagination_class=None, filter_backends=[])
    def members(self, request: Request, pk: str) -> Response:
        return Response(MemberSerializer(self.get_object().members_visible_to(self.actor), many=True).data)

    @extend_schema(request=RemovalSerializer, responses={204: None})
    @action(detail=True, methods=["post"], url_path="remove-member")
    def remove_member(self, request: Request, pk: str) -> Response:
        company = self.get_object()
        members = company.members_visible_to(self.actor)
        member = get_object_or_404(members, pk=validated(RemovalSerializer, request.data)["member"])
        membership.remove(actor=self.actor, company=company, member=member)
        return Response(status=204)

    @extend_schema(request=InvitationSerializer, responses={201: SentInvitationSerializer})
    @action(detail=True, methods=["post"])
    def invite(self, request: Request, pk: str) -> Response:
        company, data = self.get_object(), validated(InvitationSerializer, request.data)
        invitation, link = membership.invite(actor=self.actor, company=company, **data)
        return Response(InvitationSerializer(invitation).data | {"link": link}, status=201)

    @extend_schema(request=AppointmentSerializer, responses={201: MandateSerializer})
    @action(detail=True, methods=["post"])
    def appoint(self, request: Request, pk: str) -> Response:
        """Let another company act for this one."""
        factory, data = self.get_object(), validated(AppointmentSerializer, request.data)
        mandate = membership.grant(actor=self.actor, factory=factory, **data)
        return Response(MandateSerializer(mandate).data, status=201)


class InvitationRoutes(ReadRoutes):
    queryset = Invitation.objects.all()
    serializer_class = InvitationSerializer

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        membership.cancel(actor=self.actor, invitation=(invitation := self.get_object()))
        return self.show(invitation)

    @extend_schema(request=AcceptanceSerializer, responses=MemberSerializer)
    @action(detail=False, methods=["post"], permission_classes=[AllowAny])
    def accept(self, request: Request) -> Response:
        """As the invited user, or with no token to make that user's account."""
        data = validated(AcceptanceSerializer, request.data)
        invitation = get_object_or_404(Invitation.objects.opened_by(data.pop("secret")))
        if self.actor.is_authenticated:
            return Response(MemberSerializer(membership.join(actor=self.actor, invitation=invitation)).data)
        return Response(MemberSerializer(membership.join_as_new(invitation=invitation, **data)).data)


class MandateRoutes(ReadRoutes):
    queryset = Mandate.objects.select_related("factory", "agent")
    serializer_class = MandateSerializer

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def end(self, request: Request, pk: str) -> Response:
        membership.end(actor=self.actor, mandate=(mandate := self.get_object()))
        return self.show(mandate)


urlpatterns = routed({"companies": CompanyRoutes, "invitations": InvitationRoutes, "mandates": MandateRoutes})
