"""Loading a user's Python file."""

import sys
import zlib
from contextlib import redirect_stdout
from pathlib import Path
from types import ModuleType

from tdcheck.errors import InputError
from tdcheck.symbolic.usercode import reporting

# Modules with this prefix cannot be imported by name, so workers get their code by value.
MODULE_PREFIX = "tdcheck_user_"


def load_file(file: str | Path) -> ModuleType:
    """Run the file once for each content, with its own folder importable."""
    path = Path(file)
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None
    name = f"{MODULE_PREFIX}{zlib.crc32(bytes(path.resolve()) + source):08x}_{len(source)}"
    if name in sys.modules:
        return sys.modules[name]
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    if (folder := str(path.resolve().parent)) not in sys.path:
        sys.path.append(folder)
    try:
        with reporting(str(path)), redirect_stdout(sys.stderr):
            if source.startswith((b"\xff\xfe", b"\xfe\xff")):
                source = source.decode("utf-16").encode()
            exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
    except BaseException:
        del sys.modules[name]
        raise
    return module


def user_modules() -> list[ModuleType]:
    """The loaded files, and the plain modules beside them that have been imported."""
    modules = {name: module for name, module in list(sys.modules.items()) if "." not in name}
    files = {name: str(getattr(module, "__file__", "")) for name, module in modules.items()}
    own = {name for name in modules if name.startswith(MODULE_PREFIX)}
    folders = {str(Path(files[name]).resolve().parent) for name in own}
    beside = {name for name, file in files.items() if str(Path(file).parent) in folders}
    return [modules[name] for name in own | beside - {"__main__"}]
