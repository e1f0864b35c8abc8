"""The product's settings in a throwaway home, so that a test run can never touch a real one."""

import atexit
import os
import shutil
import tempfile

TEST_REDIS = os.environ.get("CITYGATE_TEST_REDIS")
for _name in os.environ.keys() - {"CITYGATE_SERVER_PROGRAMS"}:
    if _name.startswith("CITYGATE_") or _name == "EMAIL_URL":
        del os.environ[_name]
os.environ["CITYGATE_HOME"] = tempfile.mkdtemp(prefix="citygate-test-")
atexit.register(shutil.rmtree, os.environ["CITYGATE_HOME"], ignore_errors=True)
# Only a test that asks for the `broker` fixture gets one.
os.environ.pop("REDIS_URL", None)

from portal.settings import *  # noqa: E402, F403
from portal.settings import CACHES, DATABASES  # noqa: E402

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
CACHES["default"] = {"BACKEND": "django.core.cache.backends.locmem.LocMemCache", "LOCATION": "default"}
DATABASES["default"]["CONN_MAX_AGE"] = 0
WHITENOISE_AUTOREFRESH = True  # or every test client would index the static files again
