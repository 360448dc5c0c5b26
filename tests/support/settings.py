from lab.settings import *  # noqa: F403
from lab.settings import DATABASES, ROCIO_HOME

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, not memory, so that threads contend for it as they do in use.
    DATABASES["default"]["TEST"] = {"NAME": ROCIO_HOME / "test.sqlite3"}
