"""Prints this interpreter's path, its version and the path of its shared library, a line each."""

import os
import sys
import sysconfig


def shared_library() -> str:
    setting = sysconfig.get_config_var
    if not (setting("Py_ENABLE_SHARED") or setting("PYTHONFRAMEWORK")):
        sys.exit(f"{sys.executable} was built without a shared library")
    suffix = "dylib" if sys.platform == "darwin" else "so"
    path = os.path.join(setting("LIBDIR"), f"libpython{setting('LDVERSION')}.{suffix}")
    if not os.path.exists(path):
        sys.exit(f"{path} is missing")
    return path


print(sys.executable, sys.version.replace("\n", " "), shared_library(), sep="\n")
