from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("certificates", "0002_search_indexes")]

    operations = [
        migrations.AddField(model_name="impact", name="ways", field=models.JSONField(default=list, editable=False)),
        migrations.AddField(model_name="impact", name="findings", field=models.JSONField(default=list, editable=False)),
        migrations.AddField(
            model_name="impact",
            name="decided_on",
            field=models.DateField(blank=True, null=True, verbose_name="decided on"),
        ),
    ]
