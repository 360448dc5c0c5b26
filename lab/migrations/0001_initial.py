from decimal import Decimal

import django.contrib.auth.validators
import django.core.validators
import django.db.models.deletion
import django.db.models.manager
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import lab.countries
import lab.models.laboratory
import lab.numbers


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="User",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("search_text", models.TextField(default="", editable=False)),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                (
                    "username",
                    models.CharField(
                        max_length=150,
                        unique=True,
                        validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                        verbose_name="user name",
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        help_text="As it should appear on certificates.", max_length=150, verbose_name="full name"
                    ),
                ),
                ("title", models.CharField(blank=True, max_length=100, verbose_name="position")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail")),
                ("roles", models.JSONField(default=list, verbose_name="roles")),
                (
                    "language",
                    models.CharField(
                        blank=True,
                        choices=[("en", "English"), ("es", "Español")],
                        editable=False,
                        max_length=2,
                        verbose_name="language",
                    ),
                ),
                ("is_active", models.BooleanField(default=True, verbose_name="may sign in")),
            ],
            options={
                "verbose_name": "person",
                "ordering": ["search_text", "pk"],
            },
            managers=[
                ("accounts", django.db.models.manager.Manager()),
            ],
        ),
        migrations.CreateModel(
            name="ChainHead",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("sequence", models.PositiveBigIntegerField(default=0)),
                ("hash", models.CharField(blank=True, max_length=64)),
            ],
        ),
        migrations.CreateModel(
            name="Counter",
            fields=[
                ("name", models.CharField(max_length=40, primary_key=True, serialize=False)),
                ("last", models.PositiveIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="Customer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("search_text", models.TextField(default="", editable=False)),
                (
                    "name",
                    models.CharField(
                        help_text="As it should appear on certificates.", max_length=200, verbose_name="name"
                    ),
                ),
                ("tax_number", models.CharField(blank=True, max_length=40, verbose_name="tax number")),
                ("address", models.TextField(max_length=400, verbose_name="address")),
                (
                    "country",
                    models.CharField(blank=True, choices=lab.countries.countries, max_length=2, verbose_name="country"),
                ),
                (
                    "language",
                    models.CharField(
                        blank=True,
                        choices=[("en", "English"), ("es", "Español")],
                        help_text="Leave unset for the laboratory's usual one.",
                        max_length=2,
                        verbose_name="language of certificates and e-mails",
                    ),
                ),
                (
                    "notes",
                    models.TextField(
                        blank=True, help_text="Only staff see these.", max_length=2000, verbose_name="notes"
                    ),
                ),
            ],
            options={
                "verbose_name": "customer",
                "ordering": ["search_text", "pk"],
            },
        ),
        migrations.CreateModel(
            name="StoredFile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("sha256", models.CharField(db_index=True, max_length=64)),
                ("path", models.CharField(max_length=120)),
                ("name", models.CharField(max_length=255)),
                ("content_type", models.CharField(max_length=100)),
                ("size", models.PositiveBigIntegerField()),
                ("stored_at", models.DateTimeField(auto_now_add=True)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Contact",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=150, verbose_name="name")),
                ("email", models.EmailField(blank=True, max_length=150, verbose_name="e-mail")),
                ("telephone", models.CharField(blank=True, max_length=40, verbose_name="telephone")),
                (
                    "receives_mail",
                    models.BooleanField(default=True, verbose_name="is told by e-mail of certificates and due dates"),
                ),
                (
                    "account",
                    models.OneToOneField(
                        blank=True,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="account",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="contacts",
                        to="lab.customer",
                        verbose_name="customer",
                    ),
                ),
            ],
            options={
                "verbose_name": "contact",
                "ordering": ["name", "pk"],
            },
        ),
        migrations.AddField(
            model_name="user",
            name="customer",
            field=models.ForeignKey(
                blank=True,
                help_text="For the customer role: whose certificates this person sees.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="accounts",
                to="lab.customer",
                verbose_name="customer",
            ),
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("sequence", models.PositiveBigIntegerField(unique=True)),
                ("hash", models.CharField(max_length=64)),
                ("at", models.DateTimeField(db_index=True, default=django.utils.timezone.now, verbose_name="when")),
                (
                    "role",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("technician", "Technician"),
                            ("signatory", "Signatory"),
                            ("quality_manager", "Quality manager"),
                            ("administrator", "Administrator"),
                            ("customer", "Customer"),
                        ],
                        max_length=20,
                        verbose_name="role",
                    ),
                ),
                ("action", models.CharField(max_length=80, verbose_name="what")),
                ("record_type", models.CharField(max_length=60)),
                ("record_id", models.BigIntegerField()),
                ("record_name", models.CharField(max_length=300, verbose_name="record")),
                ("listed_under", models.CharField(db_index=True, max_length=80)),
                ("before", models.JSONField(default=dict)),
                ("after", models.JSONField(default=dict)),
                ("reason", models.TextField(blank=True, verbose_name="why")),
                (
                    "actor",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="who",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Message",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("search_text", models.TextField(default="", editable=False)),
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
                ("to", models.EmailField(max_length=254, verbose_name="to")),
                ("subject", models.CharField(max_length=250, verbose_name="subject")),
                ("body", models.TextField()),
                ("occasion", models.CharField(max_length=80)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="written")),
                (
                    "link_for",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
                "constraints": [models.UniqueConstraint(fields=("occasion", "to"), name="one_message_for_an_occasion")],
            },
        ),
        migrations.CreateModel(
            name="Laboratory",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("address", models.TextField(max_length=400, verbose_name="address")),
                ("contact", models.CharField(blank=True, max_length=200, verbose_name="telephone, e-mail or web site")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail for replies")),
                ("country", models.CharField(choices=lab.countries.countries, max_length=2, verbose_name="country")),
                (
                    "language",
                    models.CharField(
                        choices=[("en", "English"), ("es", "Español")],
                        default="en",
                        help_text="Of certificates and e-mails, where a customer has chosen none.",
                        max_length=2,
                        verbose_name="usual language",
                    ),
                ),
                (
                    "embeds_worksheets",
                    models.BooleanField(
                        default=True,
                        help_text="An assessor can then recompute a certificate from its file alone.",
                        verbose_name="embed the worksheets in each PDF",
                    ),
                ),
                (
                    "timestamp_url",
                    models.URLField(
                        blank=True,
                        validators=[django.core.validators.URLValidator(["http", "https"])],
                        verbose_name="time-stamp server (RFC 3161)",
                    ),
                ),
                (
                    "accreditation_body",
                    models.CharField(
                        blank=True,
                        help_text="Leave empty if not accredited.",
                        max_length=200,
                        verbose_name="accreditation body",
                    ),
                ),
                (
                    "accreditation_number",
                    models.CharField(blank=True, max_length=60, verbose_name="accreditation number"),
                ),
                (
                    "time_zone",
                    models.CharField(
                        choices=lab.models.laboratory.time_zones, default="UTC", max_length=60, verbose_name="time zone"
                    ),
                ),
                (
                    "decimal_mark",
                    models.CharField(
                        choices=[(".", "Point: 40.1"), (",", "Comma: 40,1")],
                        default=".",
                        max_length=1,
                        verbose_name="decimal mark",
                    ),
                ),
                (
                    "one_person",
                    models.BooleanField(
                        default=False,
                        help_text="Lets a signatory approve their own work. The audit trail records each time that they do.",
                        verbose_name="this is a one-person laboratory",
                    ),
                ),
                (
                    "room_temperature_low",
                    lab.numbers.NumberField(default=Decimal("18"), verbose_name="lowest temperature (°C)"),
                ),
                (
                    "room_temperature_high",
                    lab.numbers.NumberField(default=Decimal("28"), verbose_name="highest temperature (°C)"),
                ),
                (
                    "room_humidity_low",
                    lab.numbers.NumberField(default=Decimal("30"), verbose_name="lowest humidity (%rh)"),
                ),
                (
                    "room_humidity_high",
                    lab.numbers.NumberField(default=Decimal("80"), verbose_name="highest humidity (%rh)"),
                ),
                ("is_demo", models.BooleanField(default=False, editable=False, verbose_name="demonstration")),
                (
                    "logo",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="lab.storedfile",
                        verbose_name="logo",
                    ),
                ),
            ],
            options={
                "verbose_name": "laboratory",
                "constraints": [models.CheckConstraint(condition=models.Q(("id", 1)), name="one_laboratory")],
            },
        ),
    ]
