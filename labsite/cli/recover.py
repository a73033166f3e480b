"""`tocsin recover-user`: the way back in when no administrator can sign in."""

import os
from typing import Annotated

import typer

from apps.text import InputError, Text
from labsite.cli.serve import DataOption


def register(app: typer.Typer) -> None:
    app.command("recover-user")(recover_user)


def recover_user(
    email: str,
    new_password: Annotated[
        bool, typer.Option("--new-password", help="Also set a password: asked for, or $TOCSIN_PASSWORD.")
    ] = False,
    data: DataOption = None,
) -> None:
    """Remove a user's second factor and lockout, and end their sessions and API tokens."""
    from labsite import setup

    setup.load_django(data)

    from django.core.exceptions import ValidationError

    from apps.accounts import second_factor, services
    from apps.accounts.models import User
    from apps.core.errors import message
    from labsite import preflight

    preflight.require()
    user = User.objects.filter(email=email.strip().lower()).first()
    if user is None:
        raise InputError(Text.plain(f"No account has the address {email}."))
    if new_password:
        password = os.environ.get("TOCSIN_PASSWORD") or typer.prompt(
            "Password", hide_input=True, confirmation_prompt=True
        )
        try:
            services.set_password_at_server(user=user, password=password)
        except ValidationError as error:
            raise InputError(Text.plain(message(error))) from None
    second_factor.reset(actor=None, user=user)
    typer.echo(f"{user.email} now has no second factor, lockout, session or API token.")
    if not user.is_active:
        typer.echo("The account is disabled, and stays so.")
