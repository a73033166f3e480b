from typing import Any

from allauth.account import forms as allauth
from django import forms
from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from apps.accounts import services
from apps.accounts.models import User
from apps.accounts.scopes import Scope
from apps.core.roles import Role

STAFF_ROLES = [(role.value, role.label) for role in Role if role != Role.MANUFACTURER]


class NewStaffForm(forms.Form):
    name = forms.CharField(
        label=_("Name"), max_length=100, help_text=_("As records and certificates print it.")
    )
    email = forms.EmailField(label=_("E-mail"))
    password = forms.CharField(
        label=_("First password"), strip=False, widget=forms.PasswordInput({"autocomplete": "new-password"})
    )
    roles = forms.MultipleChoiceField(
        label=_("Roles"), choices=STAFF_ROLES, widget=forms.CheckboxSelectMultiple
    )


class UserForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=100)
    roles = forms.MultipleChoiceField(label=_("Roles"), widget=forms.CheckboxSelectMultiple)
    is_active = forms.BooleanField(label=_("May sign in"), required=False)
    password = forms.CharField(
        label=_("New password"),
        required=False,
        strip=False,
        help_text=_("Leave it empty to keep the present one."),
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )

    def __init__(self, data: Any, user: User) -> None:
        super().__init__(data, initial={"name": user.name, "roles": user.roles, "is_active": user.is_active})
        roles: Any = self.fields["roles"]
        roles.choices = (
            [(Role.MANUFACTURER, Role.MANUFACTURER.label)] if user.is_manufacturer else STAFF_ROLES
        )


class TokenForm(forms.Form):
    name = forms.CharField(label=_("What it is for"), max_length=100)
    scopes = forms.MultipleChoiceField(
        label=_("What it may do"),
        choices=[(scope.value, format_lazy("{} ({})", scope.label, scope.value)) for scope in Scope],
        initial=[Scope.READ],
        widget=forms.CheckboxSelectMultiple,
    )
    days = forms.IntegerField(
        label=_("Days until it expires"), initial=90, min_value=1, max_value=services.LONGEST_TOKEN_DAYS
    )


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Code from the app"),
        max_length=40,
        widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric"}),
    )


class SignInForm(allauth.LoginForm):
    @property
    def provider(self) -> str:
        """What the single sign-on button calls the provider, if there is one."""
        return str(settings.OIDC_NAME or _("single sign-on")) if settings.OIDC_ISSUER else ""


class ChangePasswordForm(allauth.ChangePasswordForm):
    def clean_oldpassword(self) -> str:
        given: str = self.cleaned_data["oldpassword"]
        try:
            services.confirm_identity(self.user, given)
        except ValidationError as error:
            raise ValidationError(error.messages) from None
        return given


class PreferencesForm(forms.Form):
    language = forms.ChoiceField(label=_("Language of e-mail"), choices=settings.LANGUAGES)
    wants_mail = forms.BooleanField(label=_("Also send my notices by e-mail"), required=False)
