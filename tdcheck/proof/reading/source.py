"""What all the readers share: definitions, frames, variables, and refusals that name a line."""

import ast
import inspect
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeAlias

from tdcheck.proof.failures import Stuck
from tdcheck.usercode.origins import contents_of
from tdcheck.usercode.sources import Definition, definition_in, source_of

_MAX_CALLS = 12
Comprehension: TypeAlias = ast.ListComp | ast.GeneratorExp | ast.SetComp | ast.DictComp


class Placed(Stuck):
    """This refusal already names its line."""


class NoSource(Stuck):
    """The code was typed at a prompt, or its file has changed since it was loaded."""


@contextmanager
def refusing_at(place: str) -> Iterator[None]:
    """Give this place to a refusal that has none yet."""
    try:
        yield
    except Placed:
        raise
    except Stuck as stuck:
        raise Placed(f"{place}: {stuck}") from stuck


def quoted(node: ast.AST) -> str:
    return repr(ast.unparse(node).splitlines()[0][:40])


@dataclass(eq=False)
class Frame:
    """One call within `function`. `own` names its local variables, and `values` has those set."""

    function: FunctionType
    own: set[str]
    values: dict[str, Any] = field(default_factory=dict)

    @property
    def file(self) -> str:
        return self.function.__code__.co_filename

    def place(self, node: ast.stmt | ast.expr) -> str:
        return f"{self.file}:{node.lineno}"


class CallDepth:
    """Each call is read within this, so that a recursion is refused."""

    _depth = 0

    def __enter__(self) -> None:
        if self._depth >= _MAX_CALLS:
            raise Stuck("calls are nested too deeply, as in a recursion")
        self._depth += 1

    def __exit__(self, *error: object) -> None:
        self._depth -= 1


def bound(function: Any, name: str, arguments: Any, options: Any) -> inspect.BoundArguments:
    try:
        return inspect.signature(function, follow_wrapped=False).bind(*arguments, **options)
    except TypeError:
        raise Stuck(f"{name} is not read with these arguments") from None


def definition_of(code: CodeType, tree: ast.AST | None = None) -> Definition:
    """Find the code's definition in its file, or in the `tree` that it was just compiled from."""
    if tree is None:
        if (source := source_of(code)) is None:
            raise NoSource(f"the source of {code.co_name} is not at hand; keep it in a file")
        tree = source.tree
    if (found := definition_in(tree, code)) is None:
        raise Stuck(f"the definition of {code.co_name} was not found")
    return found


def body_of(node: Definition) -> list[ast.stmt]:
    if isinstance(node, ast.Lambda):
        return [ast.copy_location(ast.Return(node.body), node.body)]
    return node.body


def own_nodes(node: ast.AST) -> Iterator[ast.AST]:
    """What belongs to a node's scope. The targets of comprehensions do not, but their `:=` does."""
    target = node.target if isinstance(node, ast.comprehension) else None
    for child in ast.iter_child_nodes(node):
        if child is not target:
            yield child
            if not isinstance(child, Definition):
                yield from own_nodes(child)


def yields(node: Definition) -> bool:
    return any(isinstance(each, ast.Yield | ast.YieldFrom) for each in own_nodes(node))


def assigned_in(node: ast.AST, but: Collection[ast.AST] = ()) -> set[str]:
    inside = [each for each in own_nodes(node) if each not in but]
    stored = {n.id for n in inside if isinstance(n, ast.Name) and not isinstance(n.ctx, ast.Load)}
    stored |= {n.asname or n.name.partition(".")[0] for n in inside if isinstance(n, ast.alias)}
    return stored | {each.name for each in inside if isinstance(each, ast.FunctionDef)}


def parameters_of(node: Definition) -> list[str]:
    return [each.arg for each in ast.iter_child_nodes(node.args) if isinstance(each, ast.arg)]


def locals_of(node: Definition | Comprehension) -> set[str]:
    if isinstance(node, Definition):
        return {*parameters_of(node), *assigned_in(node)}
    targets = (each for clause in node.generators for each in ast.walk(clause.target))
    return {n.id for n in targets if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}


def free_reads(node: ast.AST, defined: Collection[str] = ()) -> Iterator[ast.Name]:
    """The uses of variables that the node does not itself define. Annotations are left out."""
    outside: list[Any] = []
    inside: list[Any] = []
    own: set[str] = set()
    match node:
        case ast.Name():
            if node.id not in defined:
                yield node
        case ast.FunctionDef() | ast.Lambda():
            decorators = getattr(node, "decorator_list", ())
            outside = [*decorators, *node.args.defaults, *filter(None, node.args.kw_defaults)]
            inside, own = body_of(node), locals_of(node)
        case _ if isinstance(node, Comprehension):
            first = node.generators[0]
            outside = [first.iter]
            others = (each for each in ast.iter_child_nodes(node) if each is not first)
            inside, own = [first.target, *first.ifs, *others], locals_of(node)
        case ast.AnnAssign():
            outside = [node.target, *filter(None, [node.value])]
        case _:
            outside = list(ast.iter_child_nodes(node))
    for child in outside:
        yield from free_reads(child, defined)
    for child in inside:
        yield from free_reads(child, {*defined, *own})


def imported_by(node: ast.Import | ast.ImportFrom, place: str) -> dict[str, Any]:
    """The variables that an import sets."""
    names: dict[str, Any] = {}
    try:
        exec(ast.unparse(node), {}, names)
    except Exception:
        raise Placed(f"{place}: this import is not read") from None
    return names


def variables_of(function: Any) -> dict[str, Any]:
    """What the names in a function stand for, other than its own local ones."""
    names = function.__builtins__ | function.__globals__
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        names.pop(name, None)
        names.update((name, value) for value in contents_of(cell))
    return names


def resolved(node: ast.AST, free: Collection[ast.AST], variables: Mapping[str, Any]) -> Any:
    """The value of a `free` use of a variable, or of a module's member. Other nodes give None."""
    if isinstance(node, ast.Attribute):
        module = resolved(node.value, free, variables)
        return vars(module).get(node.attr) if type(module) is ModuleType else None
    return variables.get(node.id) if isinstance(node, ast.Name) and node in free else None
