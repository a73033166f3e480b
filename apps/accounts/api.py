from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts import services
from apps.accounts.models import User
from apps.core.rest import ReadRoutes, routed, validated
from apps.core.roles import Role


class UserSerializer(serializers.ModelSerializer[User]):
    roles = serializers.ListField(child=serializers.ChoiceField(Role.choices))

    class Meta:
        model = User
        fields = ["id", "email", "name", "roles", "is_active", "language", "wants_mail"]


class NewStaffSerializer(serializers.Serializer[Any]):
    email = serializers.EmailField()
    name = serializers.CharField(max_length=100)
    password = serializers.CharField(trim_whitespace=False)
    roles = serializers.ListField(child=serializers.ChoiceField(Role.choices))


class UserChangeSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=100)
    is_active = serializers.BooleanField()
    roles = serializers.ListField(child=serializers.ChoiceField(Role.choices))
    password = serializers.CharField(required=False, trim_whitespace=False)


class PreferencesSerializer(serializers.ModelSerializer[User]):
    class Meta:
        model = User
        fields = ["language", "wants_mail"]


class UserRoutes(ReadRoutes):
    """Administrators see everyone; others see themselves."""

    queryset = User.objects.all()
    serializer_class = UserSerializer

    @extend_schema(request=NewStaffSerializer)
    def create(self, request: Request) -> Response:
        return self.show(
            services.add_staff(actor=self.actor, **validated(NewStaffSerializer, request.data)), 201
        )

    @extend_schema(request=UserChangeSerializer)
    def update(self, request: Request, pk: str) -> Response:
        user = self.get_object()
        return self.show(
            services.change_user(actor=self.actor, user=user, **validated(UserChangeSerializer, request.data))
        )

    @action(detail=False)
    def me(self, request: Request) -> Response:
        return self.show(self.actor)

    @extend_schema(request=PreferencesSerializer)
    @action(detail=False, methods=["put"], url_path="me/preferences")
    def preferences(self, request: Request) -> Response:
        """Whether your notices are also e-mailed, and in which language."""
        services.set_preferences(actor=self.actor, **validated(PreferencesSerializer, request.data))
        return self.show(self.actor)


urlpatterns = routed({"users": UserRoutes})
