from decimal import Decimal

import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import lab.numbers


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("lab", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Chamber",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("search_text", models.TextField(default="", editable=False)),
                (
                    "code",
                    models.CharField(
                        help_text="The laboratory's own, such as PAT-01.",
                        max_length=30,
                        unique=True,
                        verbose_name="code",
                    ),
                ),
                ("description", models.CharField(max_length=100, verbose_name="description")),
                ("maker", models.CharField(blank=True, max_length=100, verbose_name="maker")),
                ("model", models.CharField(blank=True, max_length=100, verbose_name="model")),
                ("serial", models.CharField(blank=True, max_length=60, verbose_name="serial number")),
                (
                    "status",
                    models.CharField(
                        choices=[("in_service", "In service"), ("suspended", "Suspended"), ("retired", "Retired")],
                        default="in_service",
                        editable=False,
                        max_length=12,
                        verbose_name="status",
                    ),
                ),
            ],
            options={
                "verbose_name": "chamber",
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="Maintenance",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("equipment", models.CharField(db_index=True, editable=False, max_length=80)),
                ("done_on", models.DateField(verbose_name="date")),
                ("work", models.TextField(max_length=2000, verbose_name="what was done")),
                ("done_by", models.CharField(max_length=150, verbose_name="by whom")),
            ],
            options={
                "ordering": ["-done_on", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="Standard",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("search_text", models.TextField(default="", editable=False)),
                (
                    "code",
                    models.CharField(
                        help_text="The laboratory's own, such as PAT-01.",
                        max_length=30,
                        unique=True,
                        verbose_name="code",
                    ),
                ),
                ("description", models.CharField(max_length=100, verbose_name="description")),
                ("maker", models.CharField(blank=True, max_length=100, verbose_name="maker")),
                ("model", models.CharField(blank=True, max_length=100, verbose_name="model")),
                ("serial", models.CharField(blank=True, max_length=60, verbose_name="serial number")),
                (
                    "status",
                    models.CharField(
                        choices=[("in_service", "In service"), ("suspended", "Suspended"), ("retired", "Retired")],
                        default="in_service",
                        editable=False,
                        max_length=12,
                        verbose_name="status",
                    ),
                ),
                (
                    "use",
                    models.CharField(
                        choices=[
                            ("reference", "Reference standard"),
                            ("ambient", "Ambient monitor"),
                            ("sensor", "Sensor of a generator or a characterization"),
                        ],
                        default="reference",
                        max_length=12,
                        verbose_name="used as",
                    ),
                ),
                (
                    "external_sensor",
                    models.BooleanField(default=True, verbose_name="its sensor is on an external probe"),
                ),
                (
                    "response_seconds",
                    models.PositiveSmallIntegerField(blank=True, null=True, verbose_name="response time (s)"),
                ),
                (
                    "readout",
                    models.CharField(
                        blank=True,
                        help_text="Its identification and certificate, if it has one.",
                        max_length=200,
                        verbose_name="separately calibrated readout",
                    ),
                ),
                (
                    "interval_months",
                    models.PositiveSmallIntegerField(
                        default=12,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(120),
                        ],
                        verbose_name="calibration interval (months)",
                    ),
                ),
            ],
            options={
                "verbose_name": "standard",
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="Characterization",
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
                ("issuer", models.CharField(max_length=200, verbose_name="issued by")),
                ("number", models.CharField(max_length=60, verbose_name="number")),
                ("measured_on", models.DateField(verbose_name="date of measurement")),
                ("valid_until", models.DateField(verbose_name="valid until")),
                (
                    "is_void",
                    models.BooleanField(
                        default=False,
                        help_text="It stays on record, and no calculation uses it.",
                        verbose_name="entered in error",
                    ),
                ),
                (
                    "width",
                    models.CharField(
                        choices=[("half", "Half-widths (±)"), ("full", "Full widths (maximum − minimum)")],
                        default="half",
                        max_length=4,
                        verbose_name="the figures are",
                    ),
                ),
                ("points", models.JSONField(default=list, verbose_name="points")),
                (
                    "air_temperature",
                    lab.numbers.NumberField(blank=True, null=True, verbose_name="air temperature (°C)"),
                ),
                (
                    "air_tolerance",
                    lab.numbers.NumberField(
                        blank=True, null=True, validators=[lab.numbers.positive], verbose_name="within, ± (°C)"
                    ),
                ),
                (
                    "load_limit",
                    lab.numbers.NumberField(
                        blank=True,
                        help_text="Leave empty if the report sets none.",
                        null=True,
                        validators=[lab.numbers.positive, django.core.validators.MaxValueValidator(100)],
                        verbose_name="largest load (% of the working volume)",
                    ),
                ),
                (
                    "stability_interpolation",
                    lab.numbers.NumberField(
                        blank=True,
                        null=True,
                        validators=[lab.numbers.not_negative],
                        verbose_name="error of interpolating the stability, ±",
                    ),
                ),
                (
                    "uniformity_interpolation",
                    lab.numbers.NumberField(
                        blank=True,
                        null=True,
                        validators=[lab.numbers.not_negative],
                        verbose_name="error of interpolating the uniformity, ±",
                    ),
                ),
                (
                    "chamber",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="characterizations",
                        to="instruments.chamber",
                        verbose_name="chamber",
                    ),
                ),
                (
                    "document",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="lab.storedfile",
                        verbose_name="PDF",
                    ),
                ),
            ],
            options={
                "verbose_name": "characterization",
                "ordering": ["-measured_on", "quantity", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="Instrument",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("search_text", models.TextField(default="", editable=False)),
                (
                    "description",
                    models.CharField(
                        help_text="Such as “Digital thermohygrometer”.",
                        max_length=100,
                        verbose_name="kind of instrument",
                    ),
                ),
                ("maker", models.CharField(blank=True, max_length=100, verbose_name="maker")),
                ("model", models.CharField(blank=True, max_length=100, verbose_name="model")),
                (
                    "serial",
                    models.CharField(
                        blank=True,
                        help_text="Without one, it gets a laboratory number.",
                        max_length=60,
                        verbose_name="serial number",
                    ),
                ),
                (
                    "laboratory_number",
                    models.CharField(blank=True, editable=False, max_length=20, verbose_name="laboratory number"),
                ),
                ("tag", models.CharField(blank=True, max_length=60, verbose_name="customer's own identification")),
                ("origin", models.CharField(blank=True, max_length=60, verbose_name="country of origin")),
                (
                    "sensor",
                    models.CharField(
                        blank=True,
                        choices=[("capacitive", "Capacitive"), ("resistive", "Resistive"), ("other", "Another kind")],
                        help_text="If it is known.",
                        max_length=12,
                        verbose_name="humidity sensor",
                    ),
                ),
                (
                    "self_heating",
                    models.BooleanField(
                        default=False,
                        help_text="Such an instrument is calibrated on its own.",
                        verbose_name="it heats the air around it",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="instruments",
                        to="lab.customer",
                        verbose_name="customer",
                    ),
                ),
            ],
            options={
                "verbose_name": "instrument",
                "ordering": ["search_text", "pk"],
            },
        ),
        migrations.CreateModel(
            name="InstrumentChannel",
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
                ("low", lab.numbers.NumberField(blank=True, null=True, verbose_name="range from")),
                ("high", lab.numbers.NumberField(blank=True, null=True, verbose_name="range to")),
                (
                    "resolution",
                    lab.numbers.NumberField(
                        validators=[django.core.validators.MinValueValidator(Decimal("0.000001"))],
                        verbose_name="resolution",
                    ),
                ),
                (
                    "tolerance",
                    lab.numbers.NumberField(
                        blank=True, null=True, validators=[lab.numbers.positive], verbose_name="tolerance, ±"
                    ),
                ),
                (
                    "required_accuracy",
                    lab.numbers.NumberField(
                        blank=True,
                        help_text="For IN-DRD-008. Leave empty to use the tolerance.",
                        null=True,
                        validators=[lab.numbers.positive],
                        verbose_name="required accuracy",
                    ),
                ),
                (
                    "influence",
                    lab.numbers.NumberField(
                        blank=True,
                        help_text="Such as its temperature coefficient's effect.",
                        null=True,
                        validators=[lab.numbers.not_negative],
                        verbose_name="influence quantities, ±",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="channels",
                        to="instruments.instrument",
                        verbose_name="instrument",
                    ),
                ),
            ],
            options={
                "ordering": ["quantity"],
            },
        ),
        migrations.CreateModel(
            name="IntermediateCheck",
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
                ("checked_on", models.DateField(verbose_name="date")),
                ("indication", lab.numbers.NumberField(verbose_name="what the standard showed")),
                (
                    "reference_name",
                    models.CharField(
                        blank=True,
                        help_text="Such as a salt solution or an ice point.",
                        max_length=120,
                        verbose_name="or with",
                    ),
                ),
                ("reference_value", lab.numbers.NumberField(verbose_name="what that showed, or its value")),
                (
                    "reference_uncertainty",
                    lab.numbers.NumberField(
                        blank=True,
                        help_text="That of a stated value, and of the comparison itself. A standard's own comes from its records.",
                        null=True,
                        validators=[lab.numbers.not_negative],
                        verbose_name="further uncertainty, as U for k = 2",
                    ),
                ),
                ("difference", lab.numbers.NumberField(default=0, editable=False, verbose_name="difference")),
                ("expanded_uncertainty", lab.numbers.NumberField(default=0, editable=False, verbose_name="U")),
                ("en", lab.numbers.NumberField(default=0, editable=False, verbose_name="En")),
                (
                    "checked_by",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="checked by",
                    ),
                ),
                (
                    "against",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="instruments.standard",
                        verbose_name="compared with the standard",
                    ),
                ),
                (
                    "standard",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="checks", to="instruments.standard"
                    ),
                ),
            ],
            options={
                "ordering": ["-checked_on", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="Generator",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("search_text", models.TextField(default="", editable=False)),
                (
                    "code",
                    models.CharField(
                        help_text="The laboratory's own, such as PAT-01.",
                        max_length=30,
                        unique=True,
                        verbose_name="code",
                    ),
                ),
                ("description", models.CharField(max_length=100, verbose_name="description")),
                ("maker", models.CharField(blank=True, max_length=100, verbose_name="maker")),
                ("model", models.CharField(blank=True, max_length=100, verbose_name="model")),
                ("serial", models.CharField(blank=True, max_length=60, verbose_name="serial number")),
                (
                    "status",
                    models.CharField(
                        choices=[("in_service", "In service"), ("suspended", "Suspended"), ("retired", "Retired")],
                        default="in_service",
                        editable=False,
                        max_length=12,
                        verbose_name="status",
                    ),
                ),
                (
                    "ice_below_zero",
                    models.BooleanField(default=True, verbose_name="below 0 °C its saturator holds ice"),
                ),
                ("components", models.JSONField(blank=True, default=list, verbose_name="stated components")),
                (
                    "chamber_pressure",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="instruments.standard",
                        verbose_name="chamber's pressure sensor",
                    ),
                ),
                (
                    "chamber_temperature",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="instruments.standard",
                        verbose_name="chamber's thermometer",
                    ),
                ),
                (
                    "saturator_pressure",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="instruments.standard",
                        verbose_name="saturator's pressure sensor",
                    ),
                ),
                (
                    "saturator_temperature",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="instruments.standard",
                        verbose_name="saturator's thermometer",
                    ),
                ),
            ],
            options={
                "verbose_name": "generator",
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="StandardCertificate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("search_text", models.TextField(default="", editable=False)),
                ("issuer", models.CharField(max_length=200, verbose_name="issued by")),
                ("number", models.CharField(max_length=60, verbose_name="number")),
                ("measured_on", models.DateField(verbose_name="date of measurement")),
                (
                    "is_void",
                    models.BooleanField(
                        default=False,
                        help_text="It stays on record, and no calculation uses it.",
                        verbose_name="entered in error",
                    ),
                ),
                (
                    "valid_until",
                    models.DateField(
                        blank=True, help_text="Leave empty for the standard's interval.", verbose_name="valid until"
                    ),
                ),
                (
                    "traceability",
                    models.CharField(
                        blank=True,
                        help_text="The national institute behind the issuer, if it is not one.",
                        max_length=200,
                        verbose_name="traceable to",
                    ),
                ),
                (
                    "k",
                    lab.numbers.NumberField(
                        default=Decimal("2"),
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(15),
                        ],
                        verbose_name="coverage factor k",
                    ),
                ),
                ("issued_here", models.PositiveBigIntegerField(blank=True, editable=False, null=True)),
                ("chain", models.JSONField(blank=True, default=list, editable=False)),
                (
                    "document",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="lab.storedfile",
                        verbose_name="PDF",
                    ),
                ),
                (
                    "standard",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="certificates",
                        to="instruments.standard",
                        verbose_name="standard",
                    ),
                ),
            ],
            options={
                "verbose_name": "standard's certificate",
                "ordering": ["-measured_on", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="CertificateTable",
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
                ("points", models.JSONField(default=list, verbose_name="points")),
                (
                    "degree",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        choices=[(0, "0"), (1, "1"), (2, "2"), (3, "3"), (4, "4"), (5, "5")],
                        help_text="Left unset it is 2, or lower where there are fewer than four points.",
                        null=True,
                        verbose_name="degree of the curve",
                    ),
                ),
                (
                    "interpolation_error",
                    lab.numbers.NumberField(
                        blank=True,
                        help_text="Leave empty to use the curve's residuals.",
                        null=True,
                        validators=[lab.numbers.not_negative],
                        verbose_name="stated interpolation error, ±",
                    ),
                ),
                (
                    "certificate",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tables",
                        to="instruments.standardcertificate",
                        verbose_name="certificate",
                    ),
                ),
            ],
            options={
                "ordering": ["quantity"],
            },
        ),
        migrations.CreateModel(
            name="StandardChannel",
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
                (
                    "resolution",
                    lab.numbers.NumberField(
                        validators=[django.core.validators.MinValueValidator(Decimal("0.000001"))],
                        verbose_name="resolution",
                    ),
                ),
                (
                    "maker_accuracy",
                    lab.numbers.NumberField(
                        blank=True,
                        help_text="Serves as the drift until there is a second certificate.",
                        null=True,
                        validators=[lab.numbers.positive],
                        verbose_name="maker's accuracy, ±",
                    ),
                ),
                (
                    "yearly_drift",
                    lab.numbers.NumberField(
                        blank=True,
                        help_text="Leave empty to derive the drift from the certificates.",
                        null=True,
                        validators=[lab.numbers.positive],
                        verbose_name="stated drift a year",
                    ),
                ),
                (
                    "permitted_error",
                    lab.numbers.NumberField(
                        blank=True,
                        help_text="The limit for the forecast of its drift.",
                        null=True,
                        validators=[lab.numbers.positive],
                        verbose_name="permitted error, ±",
                    ),
                ),
                (
                    "influence",
                    lab.numbers.NumberField(
                        blank=True,
                        null=True,
                        validators=[lab.numbers.not_negative],
                        verbose_name="influence quantities, ±",
                    ),
                ),
                (
                    "readout_uncertainty",
                    lab.numbers.NumberField(
                        blank=True,
                        null=True,
                        validators=[lab.numbers.not_negative],
                        verbose_name="readout's U for k = 2",
                    ),
                ),
                (
                    "readout_drift",
                    lab.numbers.NumberField(
                        blank=True, null=True, validators=[lab.numbers.not_negative], verbose_name="readout's drift, ±"
                    ),
                ),
                (
                    "repeatability",
                    lab.numbers.NumberField(
                        blank=True, null=True, validators=[lab.numbers.not_negative], verbose_name="repeatability, ±"
                    ),
                ),
                (
                    "hysteresis",
                    lab.numbers.NumberField(
                        blank=True, null=True, validators=[lab.numbers.not_negative], verbose_name="hysteresis, ±"
                    ),
                ),
                (
                    "standard",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="channels",
                        to="instruments.standard",
                        verbose_name="standard",
                    ),
                ),
            ],
            options={
                "ordering": ["quantity"],
            },
        ),
        migrations.CreateModel(
            name="Study",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.CharField(editable=False, max_length=20, unique=True, verbose_name="number")),
                (
                    "quantity",
                    models.CharField(
                        choices=[("humidity", "Relative humidity"), ("temperature", "Temperature")],
                        max_length=12,
                        verbose_name="quantity",
                    ),
                ),
                ("measured_on", models.DateField(verbose_name="date of measurement")),
                ("valid_until", models.DateField(verbose_name="valid until")),
                (
                    "volume",
                    lab.numbers.NumberField(validators=[lab.numbers.positive], verbose_name="working volume (L)"),
                ),
                (
                    "load",
                    lab.numbers.NumberField(
                        default=Decimal("0"),
                        validators=[lab.numbers.not_negative, django.core.validators.MaxValueValidator(100)],
                        verbose_name="load during the study (%)",
                    ),
                ),
                (
                    "load_limit",
                    lab.numbers.NumberField(
                        blank=True,
                        null=True,
                        validators=[lab.numbers.positive, django.core.validators.MaxValueValidator(100)],
                        verbose_name="largest load (% of the working volume)",
                    ),
                ),
                (
                    "air_tolerance",
                    lab.numbers.NumberField(
                        default=Decimal("1.0"),
                        help_text="Around the air temperature of the study.",
                        validators=[lab.numbers.positive, django.core.validators.MaxValueValidator(10)],
                        verbose_name="for humidity, valid within ± (°C)",
                    ),
                ),
                (
                    "remarks",
                    models.TextField(
                        blank=True,
                        help_text="Such as the load, the shelves and the fan's speed.",
                        max_length=2000,
                        verbose_name="remarks",
                    ),
                ),
                (
                    "approval_note",
                    models.TextField(blank=True, editable=False, verbose_name="why its findings are accepted"),
                ),
                (
                    "approved_by",
                    models.ForeignKey(
                        blank=True,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="approved by",
                    ),
                ),
                (
                    "chamber",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="studies",
                        to="instruments.chamber",
                        verbose_name="chamber",
                    ),
                ),
                (
                    "characterization",
                    models.OneToOneField(
                        blank=True,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="study",
                        to="instruments.characterization",
                    ),
                ),
                (
                    "prepared_by",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="prepared by",
                    ),
                ),
            ],
            options={
                "verbose_name": "study",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="StudyLevel",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("series", models.JSONField()),
                ("seconds", models.JSONField(blank=True, null=True)),
                ("notes", models.JSONField(blank=True, default=list)),
                ("worksheet", models.JSONField(blank=True, null=True)),
                ("result", models.JSONField(blank=True, null=True)),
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
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="levels_measured",
                        to="instruments.study",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="StudySensor",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200, verbose_name="column")),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("sensor", "Air temperature"),
                            ("reference", "Air temperature, the reference"),
                            ("dew_point", "Dew point"),
                            ("unused", "Not used"),
                        ],
                        max_length=10,
                        verbose_name="measures",
                    ),
                ),
                ("position", models.CharField(blank=True, max_length=60, verbose_name="position")),
                (
                    "standard",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="instruments.standard",
                        verbose_name="corrected by the certificate of",
                    ),
                ),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="sensors", to="instruments.study"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.AddConstraint(
            model_name="instrument",
            constraint=models.UniqueConstraint(
                condition=models.Q(("laboratory_number", ""), _negated=True),
                fields=("laboratory_number",),
                name="laboratory_number_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="instrumentchannel",
            constraint=models.UniqueConstraint(fields=("instrument", "quantity"), name="instrument_quantity_once"),
        ),
        migrations.AddConstraint(
            model_name="certificatetable",
            constraint=models.UniqueConstraint(fields=("certificate", "quantity"), name="certificate_quantity_once"),
        ),
        migrations.AddConstraint(
            model_name="standardchannel",
            constraint=models.UniqueConstraint(fields=("standard", "quantity"), name="standard_quantity_once"),
        ),
        migrations.AddConstraint(
            model_name="studysensor",
            constraint=models.UniqueConstraint(fields=("study", "name"), name="study_column_once"),
        ),
    ]
