import django.db.models.deletion
import django.db.models.functions.text
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="User",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                ("email", models.EmailField(max_length=254, unique=True, verbose_name="E-mail")),
                ("name", models.CharField(max_length=100, verbose_name="Name")),
                ("is_active", models.BooleanField(default=True, verbose_name="May sign in")),
                ("is_manufacturer", models.BooleanField(default=False)),
                ("is_technician", models.BooleanField(default=False)),
                ("is_reviewer", models.BooleanField(default=False)),
                ("is_auditor", models.BooleanField(default=False)),
                ("is_administrator", models.BooleanField(default=False)),
                (
                    "language",
                    models.CharField(
                        blank=True, choices=[("zh-hant", "繁體中文"), ("en", "English")], max_length=10
                    ),
                ),
                ("wants_mail", models.BooleanField(default=True)),
                ("is_demo", models.BooleanField(default=False)),
                ("second_factor_since", models.DateTimeField(blank=True, null=True)),
                ("session_generation", models.PositiveIntegerField(default=0)),
            ],
            options={
                "ordering": ["name", "id"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("email", django.db.models.functions.text.Lower("email"))),
                        name="email_in_lower_case",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("is_manufacturer", False),
                            models.Q(
                                ("is_administrator", False),
                                ("is_auditor", False),
                                ("is_reviewer", False),
                                ("is_technician", False),
                            ),
                            _connector="OR",
                        ),
                        name="manufacturer_is_not_staff",
                        violation_error_message="A manufacturer cannot also hold a role in the laboratory.",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Lockout",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=64)),
                (
                    "step",
                    models.CharField(
                        choices=[
                            ("password", "Password"),
                            ("code", "Code"),
                            ("confirmation", "Confirmation"),
                        ],
                        max_length=20,
                    ),
                ),
                ("failures", models.PositiveIntegerField(default=0)),
                ("lapses_at", models.DateTimeField(db_index=True)),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("key", "step"), name="one_count_for_each_step")
                ],
            },
        ),
        migrations.CreateModel(
            name="Token",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="What it is for")),
                ("sha256", models.CharField(max_length=64, unique=True)),
                ("scopes", models.JSONField()),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("expires_at", models.DateTimeField()),
                ("last_used_at", models.DateTimeField(null=True)),
                ("revoked_at", models.DateTimeField(null=True)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tokens",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Identity",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("issuer", models.CharField(max_length=500)),
                ("subject", models.CharField(max_length=255)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="identities",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("issuer", "subject"), name="one_user_for_each_identity"),
                    models.UniqueConstraint(fields=("issuer", "user"), name="one_identity_at_each_issuer"),
                ],
            },
        ),
    ]
