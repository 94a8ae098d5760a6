"""Each file that is loaded has its helper modules to itself, as if it were run alone.

They are in `sys.modules` only while its code imports something. So two folders may both have a
`rules.py`, and a setting that one file changes in a helper is not seen by the next.
"""

import builtins
import dis
import importlib
import importlib.util
import linecache
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import lru_cache
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from tdcheck.usercode.origins import is_library, is_ours, is_users, locations, nested_code

_entered: list["Imports"] = []


def _top(name: str) -> str:
    return name.partition(".")[0]


def _places(spec: ModuleSpec) -> list[str]:
    return [spec.origin] if spec.origin else list(spec.submodule_search_locations or ())


def remember_source(file: str, lines: list[str]) -> None:
    """Keep the text as it was read, since the file may change or be on another machine."""
    linecache.cache[file] = (sum(map(len, lines)), None, lines, file)


class Imports:
    """The modules and the import path of one file. It is also their finder and loader."""

    def __init__(self, folder: str) -> None:
        self._folder = folder
        self.path = [folder]  # What its code adds to `sys.path` comes here too.
        self.modules: dict[str, ModuleType] = {}
        self._sources: dict[Path, bytes] = {}
        self._results: dict[tuple[Any, ...], ModuleType] = {}
        self._builtins = vars(builtins) | {"__import__": self._import}

    def is_current(self) -> bool:
        """Whether no file has changed since it was run."""
        with suppress(OSError):
            return all(path.read_bytes() == source for path, source in self._sources.items())
        return False

    def exec_module(self, module: ModuleType) -> None:
        """Compile the source, since cached bytecode misses a quick edit that keeps the size."""
        file = str(module.__file__)
        source = self._sources[Path(file).absolute()] = Path(file).read_bytes()
        if source.startswith((b"\xff\xfe", b"\xfe\xff")):
            source = source.decode("utf-16").encode()
        code = compile(source, file, "exec", dont_inherit=True)
        with suppress(UnicodeError):  # Python lets invalid bytes pass in a comment.
            text = importlib.util.decode_source(source)
            remember_source(file, [f"{line}\n" for line in text.split("\n")])
        vars(module)["__builtins__"] = self._builtins
        exec(code, vars(module))

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def find_spec(self, name: str, path: Sequence[str] | None, _: object = None) -> Any:
        mine = _top(name) in self.modules if path else name not in sys.stdlib_module_names
        if not mine or is_ours(name) or _entered[-1] is not self:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or all(map(is_library, _places(spec))):
            return None
        if isinstance(spec.loader, SourceFileLoader):
            spec.loader = self  # type: ignore[assignment]
        elif spec.origin is None:
            spec.submodule_search_locations = _places(spec)  # it would follow `sys.path`
        else:
            return None
        self.modules.setdefault(name, ModuleType(name))  # the real one is taken on leaving
        return spec

    def _is_hidden(self, name: str) -> bool:
        """Whether the folder has a module of this name, other than the one that is imported."""
        if name not in sys.modules or name in (*sys.stdlib_module_names, "tdcheck", "__main__"):
            return False
        spec, other = PathFinder.find_spec(name, [self._folder]), sys.modules[name]
        if spec is None or not isinstance(other, ModuleType):
            return False
        same = set(map(os.path.realpath, _places(spec))) & {
            *map(os.path.realpath, locations(other))
        }
        return not same and (spec.origin is not None or is_users(other))

    @contextmanager
    def entered(self) -> Iterator[None]:
        if _entered[-1:] == [self]:
            yield
            return
        PathFinder.invalidate_caches()
        beside = (_top(entry.name) for entry in Path(self._folder).glob("*"))
        names = {*filter(self._is_hidden, beside), *map(_top, self.modules)}
        hidden = {name: sys.modules.pop(name) for name in list(sys.modules) if _top(name) in names}
        # A file that is named inside another shares the helpers that this one has set up.
        shared = {name for outer in _entered for name in outer.modules if name in sys.modules}
        sys.modules.update(self.modules)
        outside = sys.path[:]
        standard = [str(Path(dis.__file__).parent)]
        sys.path[:] = [*standard, *self.path, *outside]
        sys.meta_path.insert(0, self)
        _entered.append(self)
        try:
            yield
        finally:
            _entered.pop()
            sys.meta_path.remove(self)
            added = (each for each in sys.path if each not in (*standard, *outside))
            kept = (each for each in added if isinstance(each, str))
            self.path = list(dict.fromkeys([*map(os.path.abspath, kept), *self.path]))
            sys.path[:] = outside
            own = [name for name in self.modules if name in sys.modules]
            self.modules = {name: sys.modules.pop(name) for name in own}
            self.modules |= {name: sys.modules[name] for name in shared if name in sys.modules}
            sys.modules.update(hidden)

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        if not level and (_top(name) in sys.stdlib_module_names or is_ours(name)):
            module = builtins.__import__(name, globals, locals, fromlist, level)
            return _IMPORTLIB if module is importlib else module
        if _entered[-1:] == [self]:
            return builtins.__import__(name, globals, locals, fromlist, level)
        key = (name, level and globals["__package__"], level, *(fromlist or ()))
        if key not in self._results:  # an import inside a key runs millions of times
            with self.entered():
                self._results[key] = builtins.__import__(name, globals, locals, fromlist, level)
        return self._results[key]


def innermost() -> Imports | None:
    """The imports of the file that is being loaded, if any is."""
    return _entered[-1] if _entered else None


def imports_of(function: Any) -> Imports | None:
    """The imports of the file that the function came from, if it was loaded here."""
    owner = getattr(function.__builtins__.get("__import__"), "__self__", None)
    return owner if isinstance(owner, Imports) else None


def _import_module(name: str, package: str | None = None) -> ModuleType:
    importer = sys._getframe(1).f_builtins["__import__"]
    return importer(importlib.util.resolve_name(name, package), None, None, ["__name__"])


# A loaded file gets this in place of `importlib`.
_IMPORTLIB = ModuleType("importlib")
vars(_IMPORTLIB).update(import_module=_import_module, __getattr__=importlib.__getattribute__)


@lru_cache(maxsize=4096)
def _import_statements(code: CodeType) -> list[tuple[str, Any, int]]:
    steps = [
        step
        for inner in nested_code(code)
        for step in dis.get_instructions(inner)
        if step.opname != "EXTENDED_ARG"
    ]
    return [
        (step.argval, names.argval, level.argval)
        for level, names, step in zip(steps, steps[1:], steps[2:], strict=False)
        if step.opname == "IMPORT_NAME"
    ]


def late_imports(function: Any) -> list[ModuleType]:
    """The user's modules that import statements inside the function name. They are run now."""
    imports, modules = imports_of(function), []
    for name, names, level in _import_statements(function.__code__):
        path = [*(imports.path if imports else ()), *sys.path]
        with suppress(Exception, SystemExit):  # the function may never get there
            if level or is_users(sys.modules.get(_top(name))) or _is_users_name(_top(name), path):
                importer = function.__builtins__["__import__"]
                modules.append(importer(name, function.__globals__, None, names, level))
    return modules


def _is_users_name(name: str, path: list[str]) -> bool:
    spec = None if name in sys.stdlib_module_names else PathFinder.find_spec(name, path)
    return spec is not None and not all(map(is_library, _places(spec)))
