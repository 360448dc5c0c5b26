from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import calibration.models.capability
import calibration.models.runs
import lab.numbers


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("instruments", "0001_initial"),
        ("lab", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="AddedTerm",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "quantity",
                    models.CharField(
                        choices=[("humidity", "Relative humidity"), ("temperature", "Temperature")],
                        max_length=12,
                        verbose_name="quantity",
                    ),
                ),
                (
                    "procedure",
                    models.CharField(
                        blank=True,
                        choices=calibration.models.runs.procedure_choices,
                        help_text="Leave unset for every procedure.",
                        max_length=20,
                        verbose_name="procedure",
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                (
                    "size",
                    lab.numbers.NumberField(
                        help_text="A standard uncertainty for a normal distribution; a half-width for the others.",
                        validators=[lab.numbers.positive],
                        verbose_name="size",
                    ),
                ),
                (
                    "distribution",
                    models.CharField(
                        choices=calibration.models.capability.distribution_choices,
                        default="rectangular",
                        max_length=12,
                        verbose_name="distribution",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Point",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "quantity",
                    models.CharField(
                        choices=[
                            ("humidity", "Relative humidity"),
                            ("temperature", "Temperature"),
                            ("pressure", "Pressure"),
                        ],
                        max_length=12,
                        verbose_name="quantity",
                    ),
                ),
                ("position", models.PositiveSmallIntegerField()),
                ("nominal", lab.numbers.NumberField(verbose_name="set point")),
                ("repeat", models.BooleanField(default=False, verbose_name="repeat")),
                ("after_adjustment", models.BooleanField(default=False)),
                ("widened", models.BooleanField(default=False, verbose_name="budget widened")),
                ("is_removed", models.BooleanField(default=False)),
                ("rejected_for", models.TextField(blank=True, verbose_name="rejected because")),
                ("window", models.JSONField(blank=True, default=list, verbose_name="window")),
                ("moments", models.JSONField(blank=True, default=list, verbose_name="moments read")),
                (
                    "settled_minutes",
                    models.PositiveIntegerField(blank=True, null=True, verbose_name="minutes of steady state"),
                ),
            ],
            options={
                "ordering": ["after_adjustment", "quantity", "position", "pk"],
            },
        ),
        migrations.CreateModel(
            name="SavedLayout",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("layout", models.CharField(max_length=64, unique=True)),
                ("example", models.CharField(max_length=255, verbose_name="first file")),
                ("answers", models.JSONField(verbose_name="how it is read")),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ScopeRange",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "quantity",
                    models.CharField(
                        choices=[("humidity", "Relative humidity"), ("temperature", "Temperature")],
                        max_length=12,
                        verbose_name="quantity",
                    ),
                ),
                (
                    "procedure",
                    models.CharField(
                        blank=True,
                        choices=calibration.models.runs.procedure_choices,
                        help_text="Leave unset for every procedure.",
                        max_length=20,
                        verbose_name="procedure",
                    ),
                ),
                ("low", lab.numbers.NumberField(verbose_name="from")),
                ("high", lab.numbers.NumberField(verbose_name="to")),
                (
                    "uncertainty",
                    lab.numbers.NumberField(validators=[lab.numbers.positive], verbose_name="CMC, as U for k = 2"),
                ),
                (
                    "uncertainty_at_high",
                    lab.numbers.NumberField(
                        blank=True,
                        help_text="Only where it changes linearly across the range.",
                        null=True,
                        validators=[lab.numbers.positive],
                        verbose_name="CMC at the upper end",
                    ),
                ),
            ],
            options={
                "ordering": ["quantity", "procedure", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Job",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("search_text", models.TextField(default="", editable=False)),
                ("number", models.CharField(editable=False, max_length=30, unique=True, verbose_name="job")),
                ("quantities", models.JSONField(default=list, verbose_name="to calibrate")),
                ("condition", models.CharField(max_length=300, verbose_name="condition on receipt")),
                (
                    "batteries",
                    models.CharField(
                        choices=[
                            ("charged", "Charged"),
                            ("replaced", "Replaced with new ones"),
                            ("none", "It has none"),
                            ("low", "Low, and not replaced"),
                        ],
                        max_length=10,
                        verbose_name="batteries",
                    ),
                ),
                (
                    "vents",
                    models.CharField(
                        choices=[
                            ("clear", "Clear"),
                            ("none", "It has an external probe"),
                            ("blocked", "Blocked, and not cleared"),
                        ],
                        max_length=10,
                        verbose_name="sensor's vents",
                    ),
                ),
                ("damage", models.CharField(blank=True, max_length=300, verbose_name="damage or contamination")),
                ("customer_told", models.BooleanField(default=False, verbose_name="the customer was told of it")),
                (
                    "configuration",
                    models.CharField(
                        blank=True,
                        help_text="Offsets or settings that affect what it shows.",
                        max_length=300,
                        verbose_name="configuration",
                    ),
                ),
                (
                    "immersion_depth",
                    lab.numbers.NumberField(
                        blank=True,
                        help_text="Leave empty if the whole probe goes into the chamber.",
                        null=True,
                        validators=[lab.numbers.positive, django.core.validators.MaxValueValidator(5000)],
                        verbose_name="partial immersion (mm)",
                    ),
                ),
                (
                    "immersion_agreed",
                    models.BooleanField(default=False, verbose_name="the customer agreed to this depth"),
                ),
                (
                    "immersion_tested",
                    models.BooleanField(
                        default=False,
                        help_text="TH-007 asks for this test.",
                        verbose_name="withdrawing the probe showed that depth to be enough",
                    ),
                ),
                ("adjustment", models.CharField(blank=True, max_length=300, verbose_name="what was adjusted")),
                (
                    "adjustment_consent",
                    models.CharField(
                        blank=True, max_length=200, verbose_name="who consented for the customer, when and how"
                    ),
                ),
                (
                    "interval_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="A certificate shows a due date only by the customer's agreement.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(120),
                        ],
                        verbose_name="agreed calibration interval (months)",
                    ),
                ),
                (
                    "interval_agreement",
                    models.CharField(blank=True, max_length=200, verbose_name="who agreed to it, and how"),
                ),
                ("remarks", models.TextField(blank=True, max_length=2000, verbose_name="remarks for the certificate")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("received", "Received"),
                            ("measuring", "In progress"),
                            ("returned", "Returned"),
                            ("submitted", "In review"),
                            ("approved", "Approved"),
                            ("cancelled", "Cancelled"),
                        ],
                        db_index=True,
                        default="received",
                        editable=False,
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("comment", models.TextField(blank=True, editable=False, verbose_name="comment")),
                (
                    "amendment_reason",
                    models.TextField(blank=True, editable=False, verbose_name="reason for the amendment"),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="jobs",
                        to="instruments.instrument",
                        verbose_name="instrument",
                    ),
                ),
                (
                    "submitted_by",
                    models.ForeignKey(
                        blank=True,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="submitted by",
                    ),
                ),
            ],
            options={
                "verbose_name": "job",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Calculation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "progress",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting for a worker"),
                            ("running", "In progress"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                        ],
                        db_index=True,
                        default="waiting",
                        editable=False,
                        max_length=10,
                    ),
                ),
                ("progress_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("attempts", models.PositiveIntegerField(default=0, editable=False)),
                ("error", models.TextField(blank=True, editable=False)),
                ("inputs", models.JSONField()),
                ("chain", models.JSONField()),
                ("sensors", models.JSONField()),
                ("requested_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "requested_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="calculations", to="calibration.job"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Order",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("search_text", models.TextField(default="", editable=False)),
                ("number", models.CharField(editable=False, max_length=20, unique=True, verbose_name="order")),
                (
                    "reference",
                    models.CharField(
                        blank=True,
                        help_text="Such as a purchase order.",
                        max_length=60,
                        verbose_name="customer's reference",
                    ),
                ),
                ("received_on", models.DateField(verbose_name="received on")),
                (
                    "decision_rule",
                    models.CharField(
                        choices=[
                            ("th-007", "TH-007: |C| + U below the tolerance"),
                            ("simple", "Simple acceptance"),
                            ("ilac-g8", "ILAC G8: four outcomes"),
                            ("none", "No statement of conformity"),
                        ],
                        default="th-007",
                        help_text="For the statement of conformity of each instrument that has a tolerance.",
                        max_length=10,
                        verbose_name="agreed decision rule",
                    ),
                ),
                (
                    "notes",
                    models.TextField(
                        blank=True, help_text="Only staff see these.", max_length=2000, verbose_name="notes"
                    ),
                ),
                (
                    "contact",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="lab.contact",
                        verbose_name="contact",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="orders",
                        to="lab.customer",
                        verbose_name="customer",
                    ),
                ),
            ],
            options={
                "verbose_name": "order",
                "ordering": ["-pk"],
            },
        ),
        migrations.AddField(
            model_name="job",
            name="order",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="jobs",
                to="calibration.order",
                verbose_name="order",
            ),
        ),
        migrations.AddField(
            model_name="job",
            name="points_left_out",
            field=models.ManyToManyField(blank=True, editable=False, related_name="+", to="calibration.point"),
        ),
        migrations.CreateModel(
            name="Result",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=40)),
                ("data", models.JSONField()),
                ("software_version", models.CharField(max_length=40)),
                (
                    "calculation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="results",
                        to="calibration.calculation",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Revision",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "quantity",
                    models.CharField(
                        choices=[
                            ("humidity", "Relative humidity"),
                            ("temperature", "Temperature"),
                            ("pressure", "Pressure"),
                        ],
                        max_length=12,
                        verbose_name="quantity",
                    ),
                ),
                ("shifts", models.JSONField(verbose_name="shifts")),
                ("least_drift", models.CharField(max_length=30, verbose_name="least drift")),
                ("sentence", models.JSONField()),
                (
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="revisions", to="calibration.job"
                    ),
                ),
                (
                    "standard",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="instruments.standard",
                        verbose_name="standard",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Run",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("search_text", models.TextField(default="", editable=False)),
                ("number", models.CharField(editable=False, max_length=20, unique=True, verbose_name="run")),
                (
                    "procedure",
                    models.CharField(
                        choices=calibration.models.runs.procedure_choices,
                        default="pc-026",
                        max_length=20,
                        verbose_name="procedure",
                    ),
                ),
                (
                    "routine",
                    models.CharField(
                        choices=[
                            ("sequential", "Sequential: standard 1, instruments, standard 2, instruments, standard 1"),
                            ("simultaneous", "Simultaneous"),
                        ],
                        default="simultaneous",
                        max_length=12,
                        verbose_name="routine",
                    ),
                ),
                (
                    "load",
                    lab.numbers.NumberField(
                        blank=True,
                        null=True,
                        validators=[lab.numbers.positive, django.core.validators.MaxValueValidator(100)],
                        verbose_name="load (% of the working volume)",
                    ),
                ),
                ("started_on", models.DateField(verbose_name="first day of measurement")),
                (
                    "finished_on",
                    models.DateField(
                        blank=True, help_text="Leave empty if it is the same day.", null=True, verbose_name="last day"
                    ),
                ),
                (
                    "place",
                    models.CharField(
                        blank=True,
                        help_text="Leave empty for the laboratory's address.",
                        max_length=200,
                        verbose_name="place",
                    ),
                ),
                (
                    "air_temperature",
                    lab.numbers.NumberField(
                        blank=True, null=True, verbose_name="air temperature set for the humidity points (°C)"
                    ),
                ),
                (
                    "rows",
                    models.PositiveSmallIntegerField(
                        default=10,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(60),
                        ],
                        verbose_name="readings at each point",
                    ),
                ),
                (
                    "round_means",
                    models.BooleanField(
                        default=False,
                        help_text="As the annex of PC-026 does. Otherwise means keep their full precision.",
                        verbose_name="round each mean to the display's resolution",
                    ),
                ),
                (
                    "repeat_term",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("reproducibility", "Reproducibility: change in the correction"),
                            ("hysteresis", "Hysteresis: change in the indication"),
                        ],
                        max_length=16,
                        verbose_name="the repeat gives",
                    ),
                ),
                (
                    "correlation",
                    lab.numbers.NumberField(
                        default=Decimal("0"),
                        help_text="From 0 to 1. Above 0 where they share a readout or were calibrated together.",
                        validators=[lab.numbers.not_negative, django.core.validators.MaxValueValidator(1)],
                        verbose_name="correlation between the standards",
                    ),
                ),
                (
                    "uncorrected",
                    models.BooleanField(
                        default=False,
                        help_text="Their certificates' corrections then go into the uncertainty.",
                        verbose_name="use the standards uncorrected",
                    ),
                ),
                (
                    "settling_minutes",
                    models.PositiveSmallIntegerField(
                        blank=True, null=True, verbose_name="minutes of steady state before each point"
                    ),
                ),
                (
                    "conditioning_hours",
                    lab.numbers.NumberField(
                        blank=True,
                        null=True,
                        validators=[lab.numbers.not_negative],
                        verbose_name="hours that the instruments stood in the laboratory",
                    ),
                ),
                (
                    "drying_hours",
                    lab.numbers.NumberField(
                        blank=True, null=True, validators=[lab.numbers.not_negative], verbose_name="hours of drying"
                    ),
                ),
                (
                    "drying_humidity",
                    lab.numbers.NumberField(blank=True, null=True, verbose_name="humidity of the drying (%rh)"),
                ),
                (
                    "chamber_inspected",
                    models.BooleanField(default=False, verbose_name="the chamber was inspected and is clean"),
                ),
                (
                    "ambient_temperature_low",
                    lab.numbers.NumberField(blank=True, null=True, verbose_name="lowest temperature (°C)"),
                ),
                (
                    "ambient_temperature_high",
                    lab.numbers.NumberField(blank=True, null=True, verbose_name="highest temperature (°C)"),
                ),
                (
                    "ambient_humidity_low",
                    lab.numbers.NumberField(blank=True, null=True, verbose_name="lowest humidity (%rh)"),
                ),
                (
                    "ambient_humidity_high",
                    lab.numbers.NumberField(blank=True, null=True, verbose_name="highest humidity (%rh)"),
                ),
                (
                    "ambient_monitor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="monitored_runs",
                        to="instruments.standard",
                        verbose_name="ambient monitor",
                    ),
                ),
                (
                    "chamber",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="runs",
                        to="instruments.chamber",
                        verbose_name="chamber",
                    ),
                ),
                (
                    "generator",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="runs",
                        to="instruments.generator",
                        verbose_name="generator",
                    ),
                ),
                (
                    "set_up_by",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="set up by",
                    ),
                ),
            ],
            options={
                "verbose_name": "run",
                "ordering": ["-pk"],
            },
        ),
        migrations.AddField(
            model_name="point",
            name="run",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="points", to="calibration.run"
            ),
        ),
        migrations.CreateModel(
            name="LogAnalysis",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "progress",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting for a worker"),
                            ("running", "In progress"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                        ],
                        db_index=True,
                        default="waiting",
                        editable=False,
                        max_length=10,
                    ),
                ),
                ("progress_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("attempts", models.PositiveIntegerField(default=0, editable=False)),
                ("error", models.TextField(blank=True, editable=False)),
                ("basis", models.CharField(blank=True, max_length=64)),
                ("data", models.JSONField(default=dict)),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="analyses", to="calibration.run"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="job",
            name="run",
            field=models.ForeignKey(
                blank=True,
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="jobs",
                to="calibration.run",
                verbose_name="run",
            ),
        ),
        migrations.CreateModel(
            name="RunLog",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("answers", models.JSONField(blank=True, default=dict, verbose_name="how it is read")),
                ("owners", models.JSONField(blank=True, null=True, verbose_name="whose channels they are")),
                (
                    "offset_seconds",
                    models.IntegerField(blank=True, null=True, verbose_name="seconds added to its clock"),
                ),
                ("is_removed", models.BooleanField(default=False, verbose_name="removed")),
                (
                    "file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="lab.storedfile",
                        verbose_name="file",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="logs", to="calibration.run"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Reading",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "channel",
                    models.CharField(
                        choices=[
                            ("standard_1", "Standard"),
                            ("standard_2", "Second standard"),
                            ("standard_1_again", "Standard again"),
                            ("instrument", "Instrument"),
                            ("instrument_again", "Instrument again"),
                            ("air_temperature", "Air temperature"),
                            ("saturator_pressure", "Saturator pressure"),
                            ("chamber_pressure", "Chamber pressure"),
                            ("saturator_temperature", "Saturator temperature"),
                            ("chamber_temperature", "Chamber temperature"),
                        ],
                        max_length=24,
                    ),
                ),
                ("row", models.PositiveSmallIntegerField()),
                ("value", lab.numbers.NumberField(null=True)),
                ("version", models.PositiveIntegerField(default=1)),
                ("entered_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("log_row", models.PositiveIntegerField(null=True)),
                (
                    "entered_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="readings",
                        to="calibration.job",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="readings", to="calibration.point"
                    ),
                ),
                (
                    "log",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="readings",
                        to="calibration.runlog",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="RunStandard",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "quantity",
                    models.CharField(
                        choices=[
                            ("humidity", "Relative humidity"),
                            ("temperature", "Temperature"),
                            ("pressure", "Pressure"),
                        ],
                        max_length=12,
                        verbose_name="quantity",
                    ),
                ),
                ("position", models.PositiveSmallIntegerField(default=1)),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="standards", to="calibration.run"
                    ),
                ),
                (
                    "standard",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="uses",
                        to="instruments.standard",
                        verbose_name="standard",
                    ),
                ),
            ],
            options={
                "ordering": ["quantity", "position"],
            },
        ),
        migrations.CreateModel(
            name="Simulation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "progress",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting for a worker"),
                            ("running", "In progress"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                        ],
                        db_index=True,
                        default="waiting",
                        editable=False,
                        max_length=10,
                    ),
                ),
                ("progress_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("attempts", models.PositiveIntegerField(default=0, editable=False)),
                ("error", models.TextField(blank=True, editable=False)),
                ("trials", models.PositiveIntegerField()),
                ("points", models.JSONField(default=list)),
                (
                    "result",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="simulation", to="calibration.result"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Authorization",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "procedure",
                    models.CharField(
                        choices=calibration.models.runs.procedure_choices, max_length=20, verbose_name="procedure"
                    ),
                ),
                (
                    "activity",
                    models.CharField(
                        choices=[("perform", "Perform"), ("sign", "Sign")], max_length=10, verbose_name="activity"
                    ),
                ),
                ("until", models.DateField(verbose_name="until")),
                (
                    "person",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="authorizations",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="person",
                    ),
                ),
            ],
            options={
                "ordering": ["person", "procedure", "activity"],
                "constraints": [
                    models.UniqueConstraint(fields=("person", "procedure", "activity"), name="authorization_once")
                ],
            },
        ),
        migrations.CreateModel(
            name="Deviation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("finding_key", models.CharField(max_length=24)),
                ("code", models.CharField(max_length=40)),
                ("finding", models.JSONField()),
                ("reason", models.TextField(max_length=1000, verbose_name="reason")),
                (
                    "given_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="given by",
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="deviations", to="calibration.job"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "constraints": [
                    models.UniqueConstraint(fields=("job", "finding_key"), name="one_reason_for_a_finding")
                ],
            },
        ),
        migrations.CreateModel(
            name="ReadingChange",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("old_value", lab.numbers.NumberField(null=True)),
                ("old_entered_at", models.DateTimeField()),
                ("old_origin", models.CharField(blank=True, max_length=300)),
                ("new_value", lab.numbers.NumberField(null=True)),
                ("changed_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("reason", models.TextField()),
                (
                    "changed_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "old_entered_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "reading",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="changes", to="calibration.reading"
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("reason", ""), _negated=True), name="reading_change_has_reason"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Reliance",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=80)),
                ("day", models.DateField()),
                (
                    "calculation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reliances",
                        to="calibration.calculation",
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("key", "calculation"), name="reliance_once")],
            },
        ),
        migrations.AddConstraint(
            model_name="result",
            constraint=models.UniqueConstraint(fields=("calculation", "name"), name="one_result_of_a_worksheet"),
        ),
        migrations.AddConstraint(
            model_name="revision",
            constraint=models.UniqueConstraint(
                fields=("job", "standard", "quantity"), name="one_revision_of_a_standard"
            ),
        ),
        migrations.AddConstraint(
            model_name="job",
            constraint=models.UniqueConstraint(
                condition=models.Q(
                    models.Q(("state__in", ("approved", "cancelled")), _negated=True), ("amendment_reason", "")
                ),
                fields=("instrument",),
                name="one_open_job_for_an_instrument",
            ),
        ),
        migrations.AddConstraint(
            model_name="job",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("state__in", ["submitted", "approved"]), _negated=True),
                    models.Q(("run__isnull", False), ("submitted_by__isnull", False)),
                    _connector="OR",
                ),
                name="reviewed_job_has_run_and_author",
            ),
        ),
        migrations.AddConstraint(
            model_name="reading",
            constraint=models.UniqueConstraint(fields=("point", "channel", "job", "row"), name="one_reading_of_a_job"),
        ),
        migrations.AddConstraint(
            model_name="reading",
            constraint=models.UniqueConstraint(
                condition=models.Q(("job", None)), fields=("point", "channel", "row"), name="one_shared_reading"
            ),
        ),
        migrations.AddConstraint(
            model_name="runstandard",
            constraint=models.UniqueConstraint(
                fields=("run", "quantity", "position"), name="one_standard_in_a_position"
            ),
        ),
        migrations.AddConstraint(
            model_name="runstandard",
            constraint=models.UniqueConstraint(fields=("run", "quantity", "standard"), name="standard_once_in_a_run"),
        ),
    ]
