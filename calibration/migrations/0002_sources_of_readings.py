from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("calibration", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="reading",
            name="log_basis",
            field=models.CharField(blank=True, default="", max_length=16),
        ),
        migrations.AddField(
            model_name="runlog",
            name="is_clock_unchecked",
            field=models.BooleanField(default=False, verbose_name="its clock could not be checked"),
        ),
    ]
