"""Small errors in a module's arithmetic, and putting one into the running process."""

import ast
import copy
import gc
import re
import sys
from collections import Counter
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import CodeType, FunctionType

import pytest

SOURCE = Path(__file__).parents[2] / "src" / "gridkeeper"


def _both_ways(*pairs):
    return {one: other for pair in pairs for one, other in (pair, pair[::-1])}


_OPERATORS = {ast.Pow: ast.Mult} | _both_ways(
    *((ast.Add, ast.Sub), (ast.Mult, ast.Div), (ast.BitAnd, ast.BitOr), (ast.And, ast.Or)),
    *((ast.Lt, ast.GtE), (ast.Gt, ast.LtE), (ast.Eq, ast.NotEq)),
)
_EXTREMES = _both_ways(
    *(("min", "max"), ("minimum", "maximum"), ("fmin", "fmax"), ("argmin", "argmax")),
    *(("min_horizontal", "max_horizontal"), ("floor", "ceil")),
)
_MONEY = re.compile(r"cost|benefit|price|saved|saving|share|minutes|hours|loss|worth|^life_years")
_NUMBERS = re.compile(r"(float|Floats)( \| None)?")
_MESSAGES = {"Problem", "InputError", "format", "count", "listing", "quote", "begin_stage"}
_LAYOUT = {"axis", "descending", "dtype", "return_dtype"}
_OF_LAYOUT = {"reshape", "round", "round_sig_figs", "head"}
_TOLERANCE = 1e-5
_SCALE = 1.1


@dataclass(frozen=True)
class Mutant:
    module: str
    name: str
    """The function and the change, which stay the same when lines move."""
    lines: range
    owner: ast.stmt
    """The function, or the assignment of a constant, that holds the change."""
    old: ast.AST
    new: ast.AST

    @property
    def is_constant(self):
        return not isinstance(self.owner, ast.FunctionDef)


def mutants_of(module, named=()):
    """Each of `named` has a `name`, and a `function` in which the expression `old` turns `new`."""
    seen, unplaced, found = Counter(), list(named), []
    for function, owner in _owners(ast.parse((SOURCE / module).read_text("utf-8"))):
        for node, parent, statement in _sites(owner, owner, owner):
            changes = [*_changes(node, parent), *_scalings(node, parent, owner)]
            for one in [one for one in unplaced if one["function"] == function]:
                if ast.unparse(node) == ast.unparse(_parsed(one["old"])):
                    changes.append((one["name"], _parsed(one["new"])))
                    unplaced.remove(one)
            for text, new in changes:
                seen[name := f"{function}: {text}"] += 1
                name += f" #{seen[name]}" * (seen[name] > 1)
                lines = range(statement.lineno, node.end_lineno + 1)
                found.append(Mutant(module, name, lines, owner, node, new))
    if unplaced:
        pytest.exit(f"{module} no longer has the code of: {[one['name'] for one in unplaced]}")
    return found


def _parsed(expression):
    return ast.parse(expression, mode="eval").body


def _owners(tree):
    for node in tree.body:
        if isinstance(node, ast.FunctionDef):
            yield node.name, node
        elif isinstance(node, ast.ClassDef):
            methods = [one for one in node.body if isinstance(one, ast.FunctionDef)]
            yield from ((f"{node.name}.{one.name}", one) for one in methods)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            if (name := ast.unparse(target)).isupper():
                yield name, node


def _sites(node, parent, statement):
    """Every expression, with its parent and its statement, outside messages and layout."""
    if (
        isinstance(node, ast.Raise | ast.Assert | ast.JoinedStr | ast.arguments)
        or _called(node) in _MESSAGES
        or (isinstance(node, ast.keyword) and node.arg in _LAYOUT)
    ):
        return
    statement = node if isinstance(node, ast.stmt) else statement
    if isinstance(node, ast.expr | ast.AugAssign):
        yield node, parent, statement
    skipped = {"annotation", "returns", "decorator_list"}
    if _called(node) in _OF_LAYOUT:
        skipped.add("args")
    if isinstance(node, ast.Subscript) and not re.search(r"[a-z] [-+<>=]", ast.unparse(node.slice)):
        skipped.add("slice")
    for field, value in ast.iter_fields(node):
        for child in value if isinstance(value, list) else [value]:
            if isinstance(child, ast.AST) and field not in skipped:
                yield from _sites(child, node, statement)


def _called(node):
    if isinstance(node, ast.Call):
        return getattr(node.func, "attr", None) or getattr(node.func, "id", None)
    return None


def _with(node, **fields):
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


def _is_text_or_collection(node):
    kinds = ast.JoinedStr | ast.List | ast.Tuple | ast.Dict | ast.Set
    return isinstance(node, kinds) or isinstance(getattr(node, "value", None), str)


def _changes(node, parent):
    for new in _replacements(node):
        context = f" in {_brief(parent)}" if isinstance(node, ast.Constant) else ""
        yield f"{_brief(node)}{context} -> {_brief(new)}", new


def _replacements(node):
    match node:
        case ast.BinOp(left, _, right) if any(map(_is_text_or_collection, (left, right))):
            pass
        case ast.BinOp(left, ast.Mult(), right):
            yield from (left, right)
        case ast.BinOp(left, ast.Div()):
            yield from (left, _with(node, op=ast.Mult()))
        case ast.BinOp() | ast.BoolOp() | ast.AugAssign() if type(node.op) in _OPERATORS:
            yield _with(node, op=_OPERATORS[type(node.op)]())
        case ast.UnaryOp(ast.USub() | ast.Invert(), operand):
            yield operand
        case ast.Compare(_, [operator]) if type(operator) in _OPERATORS:
            yield _with(node, ops=[_OPERATORS[type(operator)]()])
        case ast.Constant(value) if type(value) in (int, float) and not 0 < value < _TOLERANCE:
            yield ast.Constant(value * 2 if value else 1)
        case ast.Name(name) if name in ("min", "max"):
            yield _with(node, id=_EXTREMES[name])
        case ast.Attribute(_, name) if name in _EXTREMES:
            yield _with(node, attr=_EXTREMES[name])


def _scalings(node, parent, owner):
    """A tenth more of each keyword argument that bears money, and of each number returned."""
    if isinstance(node, ast.Constant | ast.Compare) or _is_text_or_collection(node):
        return
    if isinstance(parent, ast.keyword) and _MONEY.search(parent.arg or ""):
        text = f"{parent.arg}="
    elif node in _returned_numbers(owner):
        text = f"return {_brief(node)}"
    else:
        return
    scaled = _parsed(f"(lambda value: value if value is None else value * {_SCALE})(0)")
    yield f"{text} scaled", _with(scaled, args=[node])


def _returned_numbers(function):
    if not (kind := getattr(function, "returns", None)):
        return
    for statement in ast.walk(function):
        if isinstance(statement, ast.Return):
            pairs = [(statement.value, kind)]
            if isinstance(statement.value, ast.Tuple) and isinstance(kind, ast.Subscript):
                pairs = zip(statement.value.elts, getattr(kind.slice, "elts", ()), strict=False)
            yield from (value for value, its in pairs if _NUMBERS.fullmatch(ast.unparse(its)))


def _brief(node):
    text = " ".join(ast.unparse(node).split())
    return text if len(text) <= 70 else f"{text[:40]} … {text[-27:]}"


def loaded(module):
    return import_module("gridkeeper." + module.removesuffix(".py").replace("/", "."))


def functions_of(module):
    """The module's live functions by their first line, whatever has wrapped or imported them."""
    file = loaded(module).__file__
    return {
        (one.__code__.co_name, one.__code__.co_firstlineno): one
        for one in gc.get_objects()
        if type(one) is FunctionType and one.__code__.co_filename == file
    }


def install(mutant, functions):
    """Change the code in this process only. No file is touched."""

    class Swap(ast.NodeTransformer):
        def visit(self, node):
            if node is mutant.old:
                return ast.copy_location(mutant.new, node)
            return self.generic_visit(node)

    module, owner = loaded(mutant.module), Swap().visit(mutant.owner)
    code = compile(ast.fix_missing_locations(ast.Module([owner], [])), module.__file__, "exec")
    if not mutant.is_constant:
        (new,) = (c for c in code.co_consts if isinstance(c, CodeType) and c.co_name == owner.name)
        functions[new.co_name, new.co_firstlineno].__code__ = new
        return
    before = dict(vars(module))
    exec(code, vars(module))
    users = [vars(one) for name, one in sys.modules.items() if name.startswith("gridkeeper")]
    for name, old in before.items():
        if (new := vars(module)[name]) is not old:
            for user in users:
                if user.get(name) is old:
                    user[name] = new
