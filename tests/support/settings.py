"""The site's own settings, kept away from any real data. ZSL_TEST_DATABASE_URL runs the suite on PostgreSQL."""

import atexit
import os
import shutil
import tempfile

_home = tempfile.mkdtemp(prefix="zsl-tests-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)
for _name in [
    name for name in os.environ if name.startswith("ZSL_") and not name.startswith(("ZSL_TEST_", "ZSL_SHARED"))
]:
    del os.environ[_name]
os.environ |= {
    "ZSL_HOME": _home,
    "ZSL_SECRET_KEY": "for tests only, " * 4,
    "DATABASE_URL": os.environ.get("ZSL_TEST_DATABASE_URL", ""),
    "REDIS_URL": "",
}

from zsl.settings import *  # noqa: E402, F403
from zsl.settings import DATABASE_URL, DATABASES  # noqa: E402

if DATABASE_URL:
    DATABASES["default"] |= {"CONN_MAX_AGE": 0, "TEST": {"NAME": f"zsl_test_{os.getpid()}"}}
else:
    # A file and not memory, so that threads lock it as they do at a site.
    DATABASES["default"]["TEST"] = {"NAME": f"{_home}/test.sqlite3"}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Looks static files up when asked, instead of listing them all for every test client.
WHITENOISE_AUTOREFRESH = True
