import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("applicants", "0001_initial"),
        ("certificates", "0001_initial"),
        ("core", "0001_initial"),
        ("products", "0001_initial"),
        ("testruns", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Drawing",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("plan", models.JSONField()),
                ("draw", models.JSONField()),
                ("drawn_on", models.DateField()),
                (
                    "drawn_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Group",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("family_key", models.CharField(max_length=40)),
                ("kind", models.CharField(blank=True, max_length=40)),
                ("units_for_exemption", models.PositiveIntegerField()),
                ("name", models.TextField()),
                ("revision", models.PositiveIntegerField(default=0)),
                ("replaced_until", models.BigIntegerField(default=0)),
                ("last_regime", models.CharField(default="normal", max_length=20)),
                ("lapses_on", models.DateField(null=True)),
                ("check_due", models.DateField(null=True)),
                ("may_be_exempted", models.BooleanField(default=False)),
                (
                    "company",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="applicants.company"
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Line",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("quantity", models.PositiveIntegerField()),
                ("spares", models.PositiveIntegerField()),
                ("first_serial", models.CharField(db_index=True, max_length=60)),
                ("last_serial", models.CharField(db_index=True, max_length=60)),
                ("stem", models.CharField(db_index=True, max_length=200)),
                ("first_number", models.BigIntegerField()),
                ("last_number", models.BigIntegerField()),
                ("approved", models.PositiveIntegerField(null=True)),
                (
                    "specification",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="products.specification",
                    ),
                ),
                (
                    "type_certificate",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="certificates.certificate",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="LabelRange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(blank=True, max_length=12)),
                ("first", models.BigIntegerField(unique=True)),
                ("last", models.BigIntegerField(unique=True)),
                ("at", models.DateTimeField(auto_now_add=True)),
                ("in_advance", models.BooleanField()),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "line",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="ranges", to="lots.line"
                    ),
                ),
            ],
            options={
                "ordering": ["first"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Lot",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=40, unique=True)),
                ("name", models.TextField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("applied", "Submitted"),
                            ("scheduled", "Test date fixed"),
                            ("testing", "Under inspection"),
                            ("aborted", "Stopped by equipment failure"),
                            ("handed_in", "Awaiting decision"),
                            ("failed", "Failed, to be settled"),
                            ("approved", "Approved"),
                            ("rejected", "Rejected"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="applied",
                        max_length=20,
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0)),
                ("attempt", models.CharField(default="first", max_length=20)),
                ("size", models.PositiveIntegerField()),
                ("carton_size", models.PositiveIntegerField(null=True)),
                ("place", models.CharField(max_length=200)),
                ("test_on", models.DateField(db_index=True)),
                ("wants_advance_labels", models.BooleanField(default=False)),
                ("applied_at", models.DateTimeField(auto_now_add=True, db_index=True)),
                (
                    "certificate",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="certificates.certificate",
                    ),
                ),
                (
                    "company",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="applicants.company"
                    ),
                ),
                (
                    "group",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="lots", to="lots.group"
                    ),
                ),
                ("inspectors", models.ManyToManyField(related_name="+", to=settings.AUTH_USER_MODEL)),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.AddField(
            model_name="line",
            name="lot",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="lines", to="lots.lot"
            ),
        ),
        migrations.CreateModel(
            name="Inspection",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("attempt", models.CharField(max_length=20)),
                ("witnessed", models.BooleanField()),
                ("after_abort", models.BooleanField(default=False)),
                ("void", models.BooleanField(default=False)),
                ("report", models.JSONField(default=dict)),
                ("handed_in_on", models.DateField(null=True)),
                ("verdict_json", models.JSONField(null=True)),
                ("outcome", models.CharField(blank=True, max_length=20)),
                ("levels", models.JSONField(default=dict)),
                (
                    "drawing",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="lots.drawing"
                    ),
                ),
                ("orders", models.ManyToManyField(related_name="+", to="testruns.order")),
                (
                    "lot",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="inspections", to="lots.lot"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("data", models.JSONField()),
                ("note", models.TextField(blank=True)),
                (
                    "imported",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.blob",
                    ),
                ),
                (
                    "group",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="events", to="lots.group"
                    ),
                ),
                (
                    "lot",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="lots.lot",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Member",
            fields=[
                (
                    "product",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="products.product",
                    ),
                ),
                (
                    "group",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="members", to="lots.group"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Paper",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                (
                    "blob",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.blob"
                    ),
                ),
                (
                    "company",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="applicants.company"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.AddField(
            model_name="lot",
            name="papers",
            field=models.ManyToManyField(related_name="+", to="lots.paper"),
        ),
        migrations.CreateModel(
            name="Policy",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "label_code",
                    models.CharField(
                        blank=True,
                        max_length=6,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z]*\\Z", "Use the capital letters A to Z."
                            )
                        ],
                        verbose_name="The laboratory's code on labels",
                    ),
                ),
                (
                    "first_label",
                    models.BigIntegerField(
                        default=1,
                        help_text="It can be changed until the first label is issued.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(9000000000),
                        ],
                        verbose_name="First label number",
                    ),
                ),
                (
                    "same_level",
                    models.BooleanField(
                        default=False,
                        help_text="Otherwise they are one level stricter, as the product standards say.",
                        verbose_name="Corrective tests keep the first test's severity",
                    ),
                ),
                (
                    "notice_days",
                    models.PositiveSmallIntegerField(
                        default=10,
                        help_text="For products outside the approval regulations, which themselves say 10.",
                        verbose_name="Days of notice for a test",
                    ),
                ),
                (
                    "change_days",
                    models.PositiveSmallIntegerField(
                        default=5,
                        help_text="For products outside the approval regulations, which themselves say 5.",
                        verbose_name="Days before a test until which a lot can be changed",
                    ),
                ),
            ],
            options={
                "constraints": [models.CheckConstraint(condition=models.Q(("id", 1)), name="one_lot_policy")],
            },
        ),
        migrations.CreateModel(
            name="Remark",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("action", models.CharField(max_length=60)),
                ("text", models.TextField()),
                ("staff_only", models.BooleanField(default=False)),
                ("at", models.DateTimeField(auto_now_add=True)),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "lot",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="remarks", to="lots.lot"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Entry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("sample", models.PositiveIntegerField()),
                ("column", models.CharField(max_length=100)),
                ("version", models.PositiveIntegerField()),
                ("token", models.CharField(blank=True, max_length=64)),
                ("said", models.JSONField()),
                ("at", models.DateTimeField(auto_now_add=True)),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "inspection",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entries",
                        to="lots.inspection",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("inspection", "sample", "column", "version"), name="one_entry"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="LabelReport",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(blank=True, max_length=12)),
                ("first", models.BigIntegerField(unique=True)),
                ("last", models.BigIntegerField(unique=True)),
                ("at", models.DateTimeField(auto_now_add=True)),
                (
                    "fate",
                    models.CharField(
                        choices=[
                            ("spoiled", "Spoiled"),
                            ("lost", "Lost"),
                            ("returned", "Returned or destroyed"),
                        ],
                        max_length=20,
                    ),
                ),
                ("note", models.TextField(blank=True)),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "range",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reports",
                        to="lots.labelrange",
                    ),
                ),
            ],
            options={
                "ordering": ["first"],
                "abstract": False,
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("first__lte", models.F("last"))), name="labelreport_rises"
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="labelrange",
            constraint=models.CheckConstraint(
                condition=models.Q(("first__lte", models.F("last"))), name="labelrange_rises"
            ),
        ),
        migrations.AddConstraint(
            model_name="inspection",
            constraint=models.UniqueConstraint(
                condition=models.Q(("void", False), models.Q(("attempt", "retest"), _negated=True)),
                fields=("lot", "attempt"),
                name="one_first_and_one_corrective_test",
            ),
        ),
        migrations.AddIndex(
            model_name="lot",
            index=models.Index(fields=["state", "-id"], name="lots_lot_state_908c47_idx"),
        ),
        migrations.AddIndex(
            model_name="lot",
            index=models.Index(fields=["company", "-id"], name="lots_lot_company_6c9707_idx"),
        ),
        migrations.AddConstraint(
            model_name="lot",
            constraint=models.UniqueConstraint(
                condition=models.Q(
                    ("state__in", ["applied", "scheduled", "testing", "aborted", "handed_in", "failed"])
                ),
                fields=("group",),
                name="one_open_lot",
            ),
        ),
    ]
