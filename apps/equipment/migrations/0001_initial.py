import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import apps.equipment.models.instruments


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Agent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, unique=True, verbose_name="Name")),
                (
                    "url",
                    models.CharField(
                        max_length=200,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^https?://([A-Za-z0-9.-]+|\\[[0-9A-Fa-f:]+\\])(:[0-9]{1,5})?\\Z",
                                "Give a scheme, a host and a port, such as https://bench-1.example:8765.",
                            )
                        ],
                        verbose_name="Agent's address",
                    ),
                ),
                (
                    "token",
                    models.CharField(
                        max_length=200,
                        validators=[
                            django.core.validators.RegexValidator("^[!-~]+\\Z", "Use ASCII without spaces.")
                        ],
                        verbose_name="Token",
                    ),
                ),
                (
                    "certificate",
                    models.TextField(
                        blank=True,
                        help_text="For an https address with a certificate of its own: that certificate, as PEM.",
                        verbose_name="TLS certificate",
                    ),
                ),
                ("in_service", models.BooleanField(default=True, verbose_name="In service")),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="LabLimit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("values", models.JSONField()),
                ("withdrawn", models.BooleanField(default=False)),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Room",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name_zh", models.CharField(max_length=100, verbose_name="Name in Chinese")),
                ("name_en", models.CharField(blank=True, max_length=150, verbose_name="Name in English")),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Calibration",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "certificate",
                    models.CharField(
                        help_text="To correct an entry, record it again under the same number.",
                        max_length=60,
                        verbose_name="Calibration certificate's number",
                    ),
                ),
                ("calibrated_by", models.CharField(max_length=150, verbose_name="Calibrated by")),
                ("calibrated_on", models.DateField(verbose_name="Calibrated on")),
                ("due_on", models.DateField(verbose_name="Last day of use")),
                (
                    "corrections",
                    models.TextField(
                        blank=True,
                        help_text="As the certificate states them. They go on the record, and change no figure.",
                        max_length=2000,
                        verbose_name="Corrections",
                    ),
                ),
                ("certificate_name", models.CharField(blank=True, max_length=200)),
                ("response_name", models.CharField(blank=True, max_length=200)),
                (
                    "certificate_blob",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.blob",
                    ),
                ),
                (
                    "recorded_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "response_blob",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.blob",
                    ),
                ),
            ],
            options={
                "ordering": ["-calibrated_on", "-id"],
            },
        ),
        migrations.CreateModel(
            name="Instrument",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name_zh", models.CharField(max_length=100, verbose_name="Name in Chinese")),
                ("name_en", models.CharField(blank=True, max_length=150, verbose_name="Name in English")),
                ("number", models.CharField(max_length=40, unique=True, verbose_name="Asset number")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("microphone", "Microphone"),
                            ("calibrator", "Sound calibrator"),
                            ("microphones", "Microphone input unit"),
                            ("sound-level-meter", "Sound level meter"),
                            ("generator", "Generator"),
                            ("multimeter", "Multimeter"),
                            ("positioner", "Positioner"),
                            ("safety-tester", "Safety tester"),
                            ("chamber", "Climate chamber"),
                            ("weather", "Weather station"),
                            ("supply", "Power supply"),
                            ("oscilloscope", "Oscilloscope"),
                            ("photodetector", "Photodetector"),
                            ("goniometer", "Goniometer"),
                            ("spectrum-analyser", "Spectrum analyser"),
                            ("other", "Another instrument"),
                        ],
                        max_length=30,
                        verbose_name="Kind of instrument",
                    ),
                ),
                ("model", models.CharField(blank=True, max_length=100, verbose_name="Make and model")),
                (
                    "serial",
                    models.CharField(
                        blank=True,
                        help_text="As the instrument reports it. Tocsin recognises it by this on any bench.",
                        max_length=60,
                        verbose_name="Serial number",
                    ),
                ),
                (
                    "channel",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Of a microphone on a bench, counted from 1.",
                        null=True,
                        verbose_name="Channel",
                    ),
                ),
                (
                    "check_nominal",
                    models.FloatField(
                        blank=True,
                        help_text="What it should read in a check between calibrations, such as 94 with a calibrator.",
                        null=True,
                        validators=[apps.equipment.models.instruments.finite],
                        verbose_name="Check value",
                    ),
                ),
                (
                    "check_tolerance",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.equipment.models.instruments.finite],
                        verbose_name="Tolerance (±)",
                    ),
                ),
                ("check_unit", models.CharField(blank=True, max_length=20, verbose_name="Unit of the check")),
                ("in_service", models.BooleanField(default=True, verbose_name="In service")),
                (
                    "agent",
                    models.ForeignKey(
                        blank=True,
                        help_text="Only for one that reports no serial number, such as a microphone or a calibrator.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="instruments",
                        to="equipment.agent",
                        verbose_name="Fixed to the bench",
                    ),
                ),
                (
                    "calibration",
                    models.ForeignKey(
                        blank=True,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="equipment.calibration",
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="Finding",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("note", models.TextField()),
                ("found_on", models.DateField()),
                ("good_on", models.DateField(null=True)),
                ("cleared_at", models.DateTimeField(null=True)),
                ("cleared_because", models.TextField(blank=True)),
                ("assessed_at", models.DateTimeField(null=True)),
                ("assessment", models.TextField(blank=True)),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="findings",
                        to="equipment.instrument",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Check",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(auto_now_add=True)),
                (
                    "value",
                    models.FloatField(
                        validators=[apps.equipment.models.instruments.finite], verbose_name="Reading"
                    ),
                ),
                ("nominal", models.FloatField()),
                ("tolerance", models.FloatField()),
                ("unit", models.CharField(blank=True, max_length=20)),
                (
                    "checked_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="checks",
                        to="equipment.instrument",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.AddField(
            model_name="calibration",
            name="instrument",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="calibrations",
                to="equipment.instrument",
            ),
        ),
        migrations.AddField(
            model_name="agent",
            name="room",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="agents",
                to="equipment.room",
                verbose_name="Room",
            ),
        ),
        migrations.CreateModel(
            name="RoomCheck",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=40)),
                ("verdict", models.CharField(max_length=10)),
                ("evaluation_json", models.TextField()),
                ("at", models.DateTimeField(auto_now_add=True)),
                (
                    "measurement_blob",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.blob"
                    ),
                ),
                (
                    "performed_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "room",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="checks",
                        to="equipment.room",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.AddConstraint(
            model_name="instrument",
            constraint=models.UniqueConstraint(
                condition=models.Q(("in_service", True)),
                fields=("agent", "channel"),
                name="one_microphone_on_a_channel",
                violation_error_message="Another microphone is on this channel of the bench.",
            ),
        ),
        migrations.AddConstraint(
            model_name="calibration",
            constraint=models.CheckConstraint(
                condition=models.Q(("due_on__gt", models.F("calibrated_on"))), name="due_after_calibration"
            ),
        ),
    ]
