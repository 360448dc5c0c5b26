from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("instruments", "0001_initial")]

    operations = [
        migrations.AddIndex(
            model_name="instrument",
            index=models.Index(fields=["search_text", "id"], name="instruments_as_listed"),
        ),
    ]
