from typing import Any

from django.db import migrations


def revoke_tokens_of_former_holders(apps: Any, editor: Any) -> None:
    """Version 0.1 left a token working after its account had been closed, or had passed to another address."""
    events = apps.get_model("lab", "Event").objects.filter(record_type="lab.user").order_by("pk")
    for token in apps.get_model("lab", "ApiToken").objects.filter(revoked_at=None).select_related("user"):
        for event in events.filter(record_id=token.user_id, at__gt=token.made_at):
            earlier, later = (values.get("email", "").lower() for values in (event.before, event.after))
            is_handed_on = token.user.roles == ["customer"] and earlier not in ("", later)
            if is_handed_on or event.before.get("is_active"):
                token.revoked_at = event.at
                token.save(update_fields=["revoked_at"])
                break


class Migration(migrations.Migration):
    dependencies = [("lab", "0007_batches")]

    operations = [migrations.RunPython(revoke_tokens_of_former_holders, migrations.RunPython.noop)]
