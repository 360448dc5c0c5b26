"""An archive in version 1 of the format, written without the product. Every later release must restore it as it is."""

import hashlib
import json
from zipfile import ZipFile

OLDEST = {
    "tables/django_content_type.jsonl": b'[41,"Thing","old","thing"]\n',
    "tables/django_session.jsonl": b'["key","data","2026-01-02T03:04:05.000006+00:00"]\n',
    "home/files/ab/kept": b"a file",
    "home/secret": b"the old secret",
}
MANIFEST = {
    "format": "rocio-backup",
    "version": 1,
    "software": "0.1.0",
    "made_at": "2026-01-02T03:04:05Z",
    "migrations": ["contenttypes.0001_initial", "sessions.0001_initial"],
    "tables": {
        "django_content_type": {"columns": ["id", "name", "app_label", "model"], "rows": 1, "last_id": 41},
        "django_session": {"columns": ["session_key", "session_data", "expire_date"], "rows": 1, "last_id": None},
    },
}


def write_archive(path, members=None, *, afterwards=None, folder="", **manifest):
    """`members` are changed before they are hashed and `afterwards` after it, where None removes one."""
    members = {**OLDEST, **(members or {})}
    hashes = {name: {"size": len(data), "sha256": hashlib.sha256(data).hexdigest()} for name, data in members.items()}
    members["manifest.json"] = json.dumps({**MANIFEST, "members": hashes, **manifest})
    with ZipFile(path, "w") as archive:
        for name, data in {**members, **(afterwards or {})}.items():
            if data is not None:
                archive.writestr(folder + name, data)
    return path
