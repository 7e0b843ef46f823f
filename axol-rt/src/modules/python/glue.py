"""The Python side of `import("python")`."""

import builtins
import io
import os
import sys
from typing import Any, Callable, Iterator


class AxolError(Exception):
    """An axol error on its way through Python."""


class AxolJump(BaseException):
    """A `break`, a `return` or a cancellation on its way through Python."""


def start(note_closed_stdout: Callable[[], bool]) -> None:
    """Sets up an interpreter that axol has started."""
    keep_default_interrupt()
    unbuffer_output(note_closed_stdout)
    enter_virtual_environment()


def takes_item(function: Callable[..., Any]) -> bool:
    """Whether a walker passes the item by position, as `function` would refuse `key=` and `val=`."""
    import inspect

    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        # Many built-ins do not tell their parameters. Of those, `dict` takes any keys.
        return function is not dict

    def accepts(*pos: None, **kv: None) -> bool:
        try:
            signature.bind(*pos, **kv)
        except TypeError:
            return False
        return True

    return accepts(None) and not accepts(key=None, val=None)


def keep_default_interrupt() -> None:
    """Importing `signal` installs a handler that only Python code obeys, so Ctrl+C would not stop axol."""
    import _signal

    if _signal.getsignal(_signal.SIGINT) is _signal.default_int_handler:
        _signal.signal(_signal.SIGINT, _signal.SIG_DFL)


class WholeWriter(io.FileIO):
    """A write to a pipe may take only a part, and a text stream does not send the rest."""

    def write(self, data: Any) -> int:
        rest = memoryview(data)
        size = rest.nbytes
        rest = rest.cast("B") if size else rest
        while rest.nbytes:
            if (written := super().write(rest)) is None:
                import select

                select.select([], [self], [])
            else:
                rest = rest[written:]
        return size


def unbuffer_output(note_closed_stdout: Callable[[], bool]) -> None:
    class StdoutWriter(WholeWriter):
        """Tells axol when the reader has gone. Once the program is stopping, that is no error."""

        def write(self, data: Any) -> int:
            try:
                return super().write(data)
            except BrokenPipeError:
                if not note_closed_stdout():
                    raise
                return memoryview(data).nbytes

    for name, handle, writer in ("stdout", 1, StdoutWriter), ("stderr", 2, WholeWriter):
        raw = writer(handle, "w", closefd=False)
        stream = io.TextIOWrapper(raw, "utf-8", "backslashreplace", write_through=True)
        setattr(sys, name, stream)
        setattr(sys, f"__{name}__", stream)


def enter_virtual_environment() -> None:
    """Puts the packages of an active environment first, if it is for this version of Python."""
    root = os.environ.get("VIRTUAL_ENV")
    version = "python{}.{}".format(*sys.version_info)
    if not root or root == sys.prefix or not os.path.isdir(packages := os.path.join(root, "lib", version, "site-packages")):
        return
    import site

    standard = [path for path in sys.path if not path.endswith(("site-packages", "dist-packages"))]
    others = [path for path in sys.path if path not in standard]
    sys.path[:] = standard
    site.addsitedir(packages)
    sys.path.extend(others)
    sys.prefix = sys.exec_prefix = root
    sys.executable = os.path.join(root, "bin", "python")


def builtin(name: str) -> Any:
    """`eval`, `exec` and `globals` look at the calling frame, and axol has none: they get `__main__`."""
    main = sys.modules["__main__"].__dict__
    found = getattr(builtins, name, None)
    if name in ("eval", "exec"):
        return lambda source, scope=main, *rest: found(source, scope, *rest)
    return (lambda: main) if name == "globals" else found


def iterate(step: Callable[[], list[Any]]) -> Iterator[Any]:
    """An axol generator. Each step gives its next value in a list, which is empty at the end."""
    while values := step():
        yield values[0]


def enter(manager: Any) -> Any:
    if not hasattr(type(manager), "__enter__"):
        raise TypeError(f"{type(manager).__name__!r} object is not a context manager")
    return type(manager).__enter__(manager)


def leave(manager: Any, error: "BaseException | None") -> bool:
    details = (None, None, None) if error is None else (type(error), error, error.__traceback__)
    return bool(type(manager).__exit__(manager, *details)) and error is not None


def explain(error: BaseException) -> str:
    import traceback

    return "".join(traceback.format_exception(type(error), error, error.__traceback__))


def exit_status(error: BaseException) -> "int | None":
    """The status that an uncaught `sys.exit` asks for. One with a message is reported as any error."""
    if isinstance(error, SystemExit) and isinstance(error.code or 0, int):
        return (error.code or 0) & 255
    return None
