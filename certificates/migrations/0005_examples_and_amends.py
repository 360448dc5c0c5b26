import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("certificates", "0004_told_another_way")]

    operations = [
        migrations.AddField(model_name="validation", name="examples_agree", field=models.BooleanField(null=True)),
        migrations.AddField(
            model_name="impact",
            name="amends",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="certificates.certificate",
                verbose_name="certificate",
            ),
        ),
    ]
