from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("calibration", "0002_sources_of_readings")]

    operations = [
        migrations.AddField(
            model_name="runlog",
            name="is_offset_estimated",
            field=models.BooleanField(default=False, verbose_name="the offset was worked out"),
        ),
    ]
