from allauth.account import views as allauth
from django.urls import path, re_path

from apps.accounts import sso
from apps.accounts.views import factors, own, provider, users

urlpatterns = [
    # Only those of allauth's pages that Tocsin offers: none of them changes an address unaudited.
    path("account/sign-in/", allauth.login, name="account_login"),
    path("account/sign-out/", allauth.logout, name="account_logout"),
    path("account/register/", allauth.signup, name="account_signup"),
    path("account/inactive/", allauth.account_inactive, name="account_inactive"),
    path("account/password/", allauth.password_change, name="account_change_password"),
    path("account/password/reset/", allauth.password_reset, name="account_reset_password"),
    path("account/password/reset/sent/", allauth.password_reset_done, name="account_reset_password_done"),
    path(
        "account/password/reset/done/",
        allauth.password_reset_from_key_done,
        name="account_reset_password_from_key_done",
    ),
    re_path(
        r"^account/password/reset/(?P<uidb36>[0-9A-Za-z]+)-(?P<key>.+)/$",
        allauth.password_reset_from_key,
        name="account_reset_password_from_key",
    ),
    path("account/sign-in/code/", factors.second_step, name="second-factor"),
    path("account/sso/", provider.start, name="sso"),
    path(
        "account/sso/callback/",
        provider.finish,
        {"provider_id": sso.PROVIDER_ID},
        name="openid_connect_callback",
    ),
    path("account/", own.account, name="account"),
    path("account/e-mail/", own.preferences, name="preferences"),
    path("language/", own.set_language, name="set_language"),
    path("account/second-factor/", factors.enrol, name="second-factor-enrol"),
    path("account/second-factor/recovery-codes/", factors.renew_codes, name="second-factor-codes"),
    path("account/second-factor/remove/", factors.remove, name="second-factor-remove"),
    path("account/tokens/new/", own.add_token, name="token-add"),
    path("account/tokens/<int:pk>/revoke/", own.revoke_token, name="token-revoke"),
    path("users/", users.users, name="users"),
    path("users/new/", users.add, name="user-add"),
    path("users/<int:pk>/", users.change, name="user-change"),
    path("users/<int:pk>/unlock/", users.unlock, name="user-unlock"),
    path("users/<int:pk>/unlink/", users.unlink, name="user-unlink"),
    path("users/<int:pk>/reset-second-factor/", users.reset_second_factor, name="user-reset"),
]
