"""Fills in, for the records already there, the serial that finds a certificate and what each decision amends."""

from typing import Any

from django.db import migrations, models

from lab.models.base import folded


def fill_in(apps: Any, editor: Any) -> None:
    certificates = apps.get_model("certificates", "Certificate").objects
    for one in certificates.only("number", "verification_code", "content").iterator(200):
        words = f"{one.number} {one.verification_code} {one.content['item']['serial']}"
        certificates.filter(pk=one.pk).update(search_text=folded(words))
    apps.get_model("certificates", "Impact").objects.filter(decision="amend").update(amends=models.F("certificate"))


class Migration(migrations.Migration):
    dependencies = [("certificates", "0005_examples_and_amends")]

    operations = [migrations.RunPython(fill_in, migrations.RunPython.noop)]
