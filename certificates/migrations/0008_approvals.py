from typing import Any

from django.db import migrations


def record_approvals(apps: Any, editor: Any) -> None:
    """Until now, only its certificate showed that a calculation had been approved."""
    approval = apps.get_model("calibration", "Approval")
    approved = apps.get_model("certificates", "Certificate").objects.filter(calculation__approval=None)
    calculations = approved.order_by("pk").values_list("calculation", flat=True)
    approval.objects.bulk_create([approval(calculation_id=pk) for pk in calculations], batch_size=1000)


class Migration(migrations.Migration):
    dependencies = [("certificates", "0007_checks_and_corrected_rules"), ("calibration", "0005_approvals")]

    operations = [migrations.RunPython(record_approvals, migrations.RunPython.noop)]
