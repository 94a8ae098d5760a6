"""Loading a user's Python file."""

import sys
import zlib
from contextlib import nullcontext, redirect_stdout
from contextvars import ContextVar
from pathlib import Path
from types import ModuleType

from tdcheck.errors import InputError
from tdcheck.usercode.calls import is_library, patience, reporting

_MODULE_PREFIX = "tdcheck_user_"
# How long a file's top level may compute; a command sets it to its own time limit.
loading_seconds: ContextVar[float | None] = ContextVar("loading_seconds", default=None)


def load_file(file: str | Path) -> ModuleType:
    """Run the file once for each content, with its own folder importable."""
    path = Path(file)
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None
    name = f"{_MODULE_PREFIX}{zlib.crc32(bytes(path.resolve()) + source):08x}_{len(source)}"
    if name in sys.modules:
        return sys.modules[name]
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    if (folder := str(path.resolve().parent)) not in sys.path:
        sys.path.append(folder)
    seconds = loading_seconds.get()
    try:
        with (
            reporting(str(path)),
            redirect_stdout(sys.stderr),
            patience(seconds) if seconds else nullcontext(),
        ):
            if source.startswith((b"\xff\xfe", b"\xfe\xff")):
                source = source.decode("utf-16").encode()
            exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
    except BaseException:
        del sys.modules[name]
        raise
    return module


def user_modules() -> list[ModuleType]:
    """The modules outside any library that use tdcheck, and those that lie beside them."""
    folders = {
        module: Path(file).resolve().parent
        for name, module in list(sys.modules.items())
        if isinstance(module, ModuleType)
        and isinstance(file := vars(module).get("__file__"), str)
        and not is_library(file)
        and name.partition(".")[0] not in ("tdcheck", "__main__")
    }
    ours = {folder for module, folder in folders.items() if _uses_tdcheck(module)}
    return [module for module, folder in folders.items() if folder in ours]


def _uses_tdcheck(module: ModuleType) -> bool:
    homes = (
        value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
        for value in list(vars(module).values())
    )
    return any(isinstance(home, str) and home.partition(".")[0] == "tdcheck" for home in homes)
