"""Telling the user's code from that of libraries, and looking inside a function."""

import os
import sysconfig
import traceback
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, TypeGuard
from weakref import WeakKeyDictionary

_PACKAGE = Path(os.path.realpath(__file__)).parent.parent
_CATALOGUE = _PACKAGE / "properties"
_INSTALLED = {"site-packages", "dist-packages"}
# This maps code with checkpoints added to the code that it was made from. Their positions agree.
originals: WeakKeyDictionary[CodeType, CodeType] = WeakKeyDictionary()


def _spellings(file: str) -> set[Path]:
    """A package manager may link a folder, or each file in it."""
    return {Path(file).absolute(), Path(os.path.realpath(file))}


_STANDARD = {_PACKAGE}.union(
    _spellings(str(Path(traceback.__file__).parent)),
    *(_spellings(sysconfig.get_path(name)) for name in ("stdlib", "purelib", "platlib")),
)


@cache
def _is_installed(package: Path) -> bool:
    """Whether the folder is a package that `pip install --target` has left."""
    return (package / "__init__.py").is_file() and any(package.parent.glob("*.dist-info"))


@cache
def is_library(file: str) -> bool:
    """Whether code is Python's, a package's or tdcheck's; not a user's or the catalogue's."""
    if file.startswith("<"):
        return file.startswith("<frozen")
    paths = (path for path in _spellings(file) if ".." not in path.parts)
    folders = {folder for path in paths for folder in (path, *path.parents)}
    return _CATALOGUE not in folders and any(
        folder in _STANDARD or folder.name in _INSTALLED or _is_installed(folder)
        for folder in folders
    )


def is_written_by_user(code: CodeType) -> bool:
    """Generated methods of dataclasses do not count, nor does the line that starts a worker."""
    if (code.co_filename, code.co_name) == ("<string>", "<module>"):
        return False
    return not is_library(code.co_filename) and not code.co_qualname.startswith("__create_fn__")


def is_users_function(value: object) -> TypeGuard[FunctionType]:
    return isinstance(value, FunctionType) and is_written_by_user(value.__code__)


def is_ours(name: object) -> bool:
    """Whether this is the name of one of tdcheck's modules."""
    return isinstance(name, str) and name.partition(".")[0] == "tdcheck"


def locations(module: ModuleType) -> list[str]:
    """Return the module's Python file, or the folders of a package without `__init__.py`."""
    members = object.__getattribute__(module, "__dict__")  # a lazy module stays unloaded
    if isinstance(file := members.get("__file__"), str):
        return [file] if file.endswith((".py", ".pyw")) else []
    try:
        return list(members.get("__path__", ()))
    except (KeyError, TypeError):  # its parent package is gone, or it only poses as one
        return []


def is_users(module: object) -> bool:
    return isinstance(module, ModuleType) and not all(map(is_library, locations(module)))


def nested_code(code: CodeType) -> Iterator[CodeType]:
    """The code, and that of the functions and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_code(constant)


def names_in(code: CodeType) -> list[str]:
    """The globals and attributes that the code mentions, at any depth."""
    return [name for each in nested_code(code) for name in each.co_names]


def contents_of(cell: CellType) -> list[Any]:
    """The value of a closure's variable. The list is empty while it is not assigned."""
    try:
        return [cell.cell_contents]
    except ValueError:
        return []
