from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("lab", "0003_api")]

    operations = [migrations.AddField(model_name="event", name="translations", field=models.JSONField(default=dict))]
