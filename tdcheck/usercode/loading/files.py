"""Loading a user's Python file."""

import sys
import zlib
from contextlib import nullcontext, redirect_stdout
from contextvars import ContextVar
from pathlib import Path
from types import ModuleType

from tdcheck.errors import InputError
from tdcheck.usercode.calls import patience, reporting
from tdcheck.usercode.loading.imports import Imports, innermost

# How long a file's top level may compute; a command sets it to its own time limit.
loading_seconds: ContextVar[float | None] = ContextVar("loading_seconds", default=None)
_LEAST_SECONDS = 1.0  # a short limit is no sign of a loop without end
# A key has the file, and the imports of the file whose top level named it.
_loaded: dict[tuple[Path, Imports | None], tuple[Imports, ModuleType]] = {}


def load_file(file: str | Path) -> ModuleType:
    """Run the file with its own folder importable. It runs again only after some source changes."""
    path = Path(file)
    try:
        path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None
    key = path.resolve(), innermost()
    if key in _loaded and _loaded[key][0].is_current():
        return _loaded[key][1]
    imports = Imports(str(path.resolve().parent))
    module = ModuleType(f"tdcheck_user_{zlib.crc32(bytes(path.resolve())):08x}")
    module.__file__ = str(path)
    if module.__name__ in sys.modules:  # it names an algorithm of its own by its file
        return sys.modules[module.__name__]
    imports.modules[module.__name__] = module
    seconds = loading_seconds.get()
    with (
        reporting(str(path)),
        redirect_stdout(sys.stderr),
        imports.entered(),
        patience(max(seconds, _LEAST_SECONDS)) if seconds else nullcontext(),
    ):
        imports.exec_module(module)
    _loaded[key] = imports, module
    return module


def forget_files() -> None:
    """A file may read a table of settings, which may change before the file is named again."""
    _loaded.clear()
