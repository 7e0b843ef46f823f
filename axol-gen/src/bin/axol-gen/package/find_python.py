"""Prints this interpreter's path, its version and the path of its shared library, a line each."""

import os
import sys
import sysconfig

# The oldest that pyo3 supports.
OLDEST = (3, 9)


def check_version() -> None:
    if sys.version_info < OLDEST:
        found = sys.version.split()[0]
        sys.exit(f"axol needs Python {OLDEST[0]}.{OLDEST[1]} or later, and this is {found}")


def shared_library() -> str:
    setting = sysconfig.get_config_var
    # conda links its interpreter statically, and ships the shared library beside it.
    is_conda = os.path.exists(os.path.join(sys.base_prefix, "conda-meta"))
    if not (setting("Py_ENABLE_SHARED") or setting("PYTHONFRAMEWORK") or is_conda):
        sys.exit(f"{sys.executable} was built without a shared library")
    suffix = "dylib" if sys.platform == "darwin" else "so"
    path = os.path.join(setting("LIBDIR"), f"libpython{setting('LDVERSION')}.{suffix}")
    if not os.path.exists(path):
        sys.exit(f"{path} is missing" + (": run `conda install libpython`" if is_conda else ""))
    if ":" in path:
        sys.exit(f"an executable cannot record the place of {path}, which has a `:` in it")
    return path


check_version()
print(sys.executable, sys.version.replace("\n", " "), shared_library(), sep="\n")
