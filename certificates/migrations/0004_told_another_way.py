from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("certificates", "0003_indirect_impact"),
    ]

    operations = [
        migrations.AlterField(
            model_name="impact",
            name="decision",
            field=models.CharField(
                blank=True,
                choices=[
                    ("none", "No action is needed"),
                    ("notify", "Send the customer a notice"),
                    ("told", "The customer has been told another way"),
                    ("amend", "Amend the certificate"),
                    ("withdraw", "Withdraw the certificate"),
                ],
                db_index=True,
                max_length=10,
                verbose_name="decision",
            ),
        ),
    ]
