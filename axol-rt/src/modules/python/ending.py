"""What Python does at its end.

The interpreter itself cannot be shut down: proxies still hold its objects, and `os.exit` may come
in the midst of a call. So each object's finaliser is run here, whoever holds the object.
"""

import atexit
import gc
import io
import sys
from types import AsyncGeneratorType, BuiltinFunctionType, CoroutineType, FunctionType, GeneratorType, ModuleType
from typing import Any, Callable

# Through these, everything holds everything.
SHARED = (type, ModuleType, FunctionType, BuiltinFunctionType)


def finish(finalize: Callable[[Any], None]) -> None:
    """`finalize` runs an object's finaliser, unless it has run. Raises the first failure to close a file."""
    if threading := sys.modules.get("threading"):
        threading._shutdown()
    atexit._run_exitfuncs()

    failures: list[OSError] = []
    ours = {id(sys.__stdout__), id(sys.__stderr__)}
    ours |= {id(getattr(stream, "buffer", None)) for stream in (sys.__stdout__, sys.__stderr__)}
    for found in owners_first(finalizable()):
        if id(found) not in ours:
            failures += close(found)
            finalize(found)
    found = None
    # An extension's object may do its last work only when it is freed. A daemon thread needs its globals.
    if len(sys._current_frames()) == 1:
        sys.modules["__main__"].__dict__.clear()
        gc.collect()
    if failures:
        raise failures[0]


def finalizable() -> list[Any]:
    """Finalisers that are Python code come first, since they may use any global file. `print`'s comes last."""
    objects = gc.get_objects()
    kinds = {id(type(found)): type(found) for found in objects}
    finalizers = {key: kind.__del__ for key, kind in kinds.items() if hasattr(kind, "__del__")}

    def rank(found: Any) -> int:
        if found is sys.stdout or found is sys.stderr:
            return 2
        return 0 if type(found) is GeneratorType or type(finalizers[id(type(found))]) is FunctionType else 1

    return sorted((found for found in objects if id(type(found)) in finalizers and not is_running(found)), key=rank)


def is_running(found: Any) -> bool:
    flags = {GeneratorType: "gi_running", CoroutineType: "cr_running", AsyncGeneratorType: "ag_running"}
    return any(type(found) is kind and getattr(found, flag) for kind, flag in flags.items())


def owners_first(objects: list[Any]) -> list[Any]:
    """Keeps the order, except that an archive goes before the file that it writes to, and so on."""
    wanted = {id(found) for found in objects}
    seen: set[int] = set()
    owned_first = []
    stack = [(found, False) for found in objects]
    while stack:
        found, is_walked = stack.pop()
        if is_walked:
            owned_first.append(found)
        elif id(found) not in seen and not issubclass(type(found), SHARED):
            seen.add(id(found))
            if id(found) in wanted:
                stack.append((found, True))
            stack += ((held, False) for held in gc.get_referents(found) if gc.is_tracked(held))
    return owned_first[::-1]


def close(found: Any) -> list[OSError]:
    """Closes what is a file open for writing, whose own finaliser would hide a failure."""
    try:
        if issubclass(type(found), io.IOBase) and not found.closed and found.writable():
            found.close()
    except (BrokenPipeError, ValueError, AttributeError):
        pass
    except OSError as failure:
        failure.filename = failure.filename or getattr(found, "name", None)
        return [failure]
    return []
