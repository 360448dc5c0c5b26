from typing import Any

from django.db import migrations

from metrology.characterization import characterize, stated_level
from metrology.worksheet import ChamberWorksheet


def add_ranges(apps: Any, schema_editor: Any) -> None:
    """From the worksheets that were frozen when each study was approved."""
    for study in apps.get_model("instruments", "Study").objects.exclude(characterization=None):
        sheets = (ChamberWorksheet.model_validate(level.worksheet) for level in study.levels_measured.all())
        levels = sorted((characterize(sheet)[study.quantity] for sheet in sheets), key=lambda level: level["level"])
        study.characterization.ranges = [stated_level(level, as_ranges=True) for level in levels]
        study.characterization.save(update_fields=["ranges"])


class Migration(migrations.Migration):
    dependencies = [("instruments", "0005_air_temperatures_and_ranges")]

    operations = [migrations.RunPython(add_ranges, migrations.RunPython.noop)]
