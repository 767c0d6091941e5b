"""The values that a MATPOWER file assigns, worked out without running it.

It knows numbers, text, matrices, arithmetic, a few functions, MATPOWER's column names, and
assignment to part of a matrix: what case files use to convert units. Anything else is refused.
"""

import re
from collections.abc import Callable

import numpy as np

from gridkeeper.arrays import Floats, Ints
from gridkeeper.errors import InputError
from gridkeeper.problems import Place, Problem, placed
from gridkeeper.readers.cases.matlab_tokens import Token, tokens

Value = Floats | str | list[list[str]]
_MAX_ENTRIES = 20_000_000
_MAX_DEPTH = 50
_REMEDY = "Correct it, or load the case in MATPOWER and use save('case.mat', 'mpc', '-v7')."
_CONTROL_WORDS = ("if", "else", "elseif", "for", "while", "switch", "try", "function")
_CONSTANTS = {"Inf": np.inf, "inf": np.inf, "NaN": np.nan, "nan": np.nan, "pi": np.pi}
_FUNCTIONS: dict[str, Callable[[Floats], Floats]] = {
    **{name: getattr(np, name) for name in ("sqrt", "abs", "exp", "log", "sin", "cos", "tan")},
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("sin", "cos", "tan")},
}
_OPERATORS: dict[str, tuple[int, Callable[[Floats, Floats], Floats]]] = {
    "+": (1, np.add),
    "-": (1, np.subtract),
    **dict.fromkeys(("*", ".*"), (2, np.multiply)),
    **dict.fromkeys(("/", "./"), (2, np.divide)),
    **dict.fromkeys(("^", ".^"), (3, np.power)),
}


def _numbered(names: str, numbers: list[int]) -> dict[str, int]:
    return dict(zip(names.split(), numbers, strict=True))


# In the order in which these functions return them, which is not always that of the columns.
_INDEX_FUNCTIONS = {
    "idx_bus": _numbered(
        "PQ PV REF NONE BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P "
        "LAM_Q MU_VMAX MU_VMIN",
        [*range(1, 5), *range(1, 18)],
    ),
    "idx_brch": _numbered(
        "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS PF QF PT QT MU_SF "
        "MU_ST ANGMIN ANGMAX MU_ANGMIN MU_ANGMAX",
        [*range(1, 12), *range(14, 20), 12, 13, 20, 21],
    ),
    "idx_gen": _numbered(
        "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN MU_PMAX MU_PMIN MU_QMAX MU_QMIN "
        "PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF",
        [*range(1, 11), *range(22, 26), *range(11, 22)],
    ),
    "idx_cost": _numbered(
        "PW_LINEAR POLYNOMIAL MODEL STARTUP SHUTDOWN NCOST COST", [1, 2, *range(1, 6)]
    ),
}


class Script:
    def __init__(self, source: str, name: str) -> None:
        self.name, self.source = name, source
        self.tokens, self.at = list(tokens(source)), 0
        self.values: dict[str, Value] = {}
        """Each variable's value by its dotted name, such as mpc.bus."""
        self.row_lines: dict[str, list[int]] = {}
        self.edits: list[int] = []
        """The lines of the statements that changed part of a matrix."""
        self.outputs: list[str] = []
        self._last_rows: list[int] = []
        self._ends: list[int] = []
        self._depth = 0
        with np.errstate(all="ignore"):
            while self.at < len(self.tokens) and self._statement():
                pass

    @property
    def token(self) -> Token:
        return self.tokens[min(self.at, len(self.tokens) - 1)]

    def _take(self, *texts: str) -> bool:
        found = self.at < len(self.tokens) and self.token.text in texts
        self.at += found
        return found

    def _expect(self, text: str) -> None:
        if not self._take(text):
            raise self._fault()

    def _fault(self, reason: str = "", line: int = 0) -> InputError:
        line = line or self.token.line
        found = self.source.split("\n")[line - 1].strip()
        reason = reason or (
            f"this is not plain data or arithmetic, and the file is never run. {_REMEDY}"
        )
        return InputError(
            placed(Problem("invalid_statement", reason), Place(self.name, line=line), found)
        )

    def _statement(self) -> bool:
        """Returns whether to go on."""
        first = self.token
        if self._take("\n", ";", ","):
            return True
        if self._take("return", "end", "endfunction") or (self.outputs and self._take("function")):
            return False
        if self._take("function"):
            self.outputs = self._names() if self._take("[") else [self._name()]
            while not self._take("\n"):
                self.at += 1
            return True
        if self._take("if"):
            self._skip_block(first.line)
        elif self._take("define_constants"):
            for numbers in _INDEX_FUNCTIONS.values():
                self.values |= {name: _scalar(number) for name, number in numbers.items()}
        elif self._take("["):
            names = self._names()
            self._expect("=")
            if (function := self._name()) not in _INDEX_FUNCTIONS:
                raise self._fault(line=first.line)
            numbers = _INDEX_FUNCTIONS[function]
            self.values |= dict(zip(names, map(_scalar, numbers.values()), strict=False))
        else:
            self._assignment()
        if not self._take("\n", ";", ","):
            raise self._fault()
        return True

    def _skip_block(self, line: int) -> None:
        """A block that a switch such as `fixed = 0` turns off. Any other is refused."""
        if self._numeric(self._expression()).any() or not self._take("\n", ";", ","):
            raise self._fault(line=line)
        starts_statement = True
        while not (starts_statement and self._take("end")):
            if self.at >= len(self.tokens) or self.token.text in _CONTROL_WORDS:
                raise self._fault(line=line)
            starts_statement = self.token.text in ("\n", ";")
            self.at += 1

    def _assignment(self) -> None:
        line, name = self.token.line, self._name()
        if not self._take("("):
            self._expect("=")
            self._last_rows = []
            self.values[name] = self._expression()
            self.row_lines[name] = self._last_rows
            return
        matrix = self._numeric(self.values.get(name, "")).copy()
        part = np.ix_(*self._subscripts(matrix))
        self._expect("=")
        value = self._numeric(self._expression())
        if value.size != 1 and value.squeeze().shape != matrix[part].squeeze().shape:
            raise self._fault(f"rows cannot be removed, or given values of another size. {_REMEDY}")
        matrix[part] = value if value.size == 1 else value.reshape(matrix[part].shape)
        self.values[name] = matrix
        self.edits.append(line)

    def _name(self) -> str:
        parts: list[str] = []
        while not parts or self._take("."):
            if self.token.kind != "name":
                raise self._fault()
            parts.append(self.token.text)
            self.at += 1
        return ".".join(parts)

    def _names(self) -> list[str]:
        names = []
        while not self._take("]"):
            names.append("~" if self._take("~") else self._name())
            self._take(",")
        return names

    def _numeric(self, value: Value) -> Floats:
        if not isinstance(value, np.ndarray):
            raise self._fault()
        return value

    def _expression(self, listed: bool = False) -> Value:
        """`listed` is within brackets, where space separates entries."""
        value = self._arithmetic(0, listed)
        if not self._take(":"):
            return value
        first, last = self._numeric(value), self._numeric(self._arithmetic(0, listed))
        if first.size != 1 or last.size != 1 or not abs(last - first).item() < _MAX_ENTRIES:
            raise self._fault()
        return np.arange(first.item(), last.item() + 1e-9)[None, :]

    def _arithmetic(self, binding: int, listed: bool) -> Value:
        self._depth += 1
        if self._depth > _MAX_DEPTH:
            raise self._fault()
        sign = self.token.text
        if self._take("-", "+"):
            operand = self._numeric(self._arithmetic(max(binding, 2), listed))
            value: Value = -operand if sign == "-" else operand
        else:
            value = self._operand(listed)
        while (mark := self.token.text) in _OPERATORS and _OPERATORS[mark][0] > binding:
            if (
                listed
                and mark in "+-"
                and self.token.spaced
                and not self.tokens[self.at + 1].spaced
            ):
                break
            self.at += 1
            strength, operation = _OPERATORS[mark]
            left, right = self._numeric(value), self._numeric(self._arithmetic(strength, listed))
            one_left, one_right = left.size == 1, right.size == 1
            # Without the dot, these are operations of linear algebra on anything but scalars.
            scalar = {"*": one_left or one_right, "/": one_right, "^": one_left and one_right}
            if not scalar.get(mark, one_left or one_right or left.shape == right.shape):
                raise self._fault()
            value = operation(left, right)
        self._depth -= 1
        return value

    def _operand(self, listed: bool) -> Value:
        token = self.token
        if token.kind == "name":
            return self._reference(listed)
        self.at += 1
        if token.kind == "number":
            return _scalar(_float(token.text))
        if token.kind == "text":
            return token.text[1:-1].replace("''", "'")
        if token.kind == "table":
            return self._table(token)
        if token.text == "(":
            value = self._expression()
            self._expect(")")
            return value
        if token.text == "{":
            cells = [row for _, row in self._entries("}")]
            return [[cell if isinstance(cell, str) else "" for cell in row] for row in cells]
        if token.text == "[":
            return self._concatenation()
        raise self._fault(line=token.line)

    def _reference(self, listed: bool) -> Value:
        name = self._name()
        called = not (listed and self.token.spaced) and self._take("(")
        if name in self.values:
            if not called:
                return self.values[name]
            matrix = self._numeric(self.values[name])
            return matrix[np.ix_(*self._subscripts(matrix))]
        if called and name in _FUNCTIONS:
            argument = self._numeric(self._expression())
            self._expect(")")
            return _FUNCTIONS[name](argument)
        if not called and name == "end" and self._ends:
            return _scalar(self._ends[-1])
        if not called and name in _CONSTANTS:
            return _scalar(_CONSTANTS[name])
        raise self._fault()

    def _subscripts(self, matrix: Floats) -> list[Ints]:
        chosen: list[Ints] = []
        for size, closing in zip(matrix.shape, ",)", strict=True):
            self._ends.append(size)
            index = np.arange(1, size + 1) if self._take(":") else self._expression()
            index = self._numeric(index).ravel()
            if not np.isin(index, np.arange(1, size + 1)).all() or len(index) > size:
                raise self._fault(f"an index lies outside its matrix, which cannot grow. {_REMEDY}")
            chosen.append(index.astype(int) - 1)
            self._ends.pop()
            self._expect(closing)
        return chosen

    def _entries(self, closing: str) -> list[tuple[int, list[Value]]]:
        opened = self.token.line
        rows: list[tuple[int, list[Value]]] = []
        starts_row = True
        while not self._take(closing):
            if self.at >= len(self.tokens):
                raise self._fault(f"no {closing} closes this. Is the file cut short?", opened)
            if self._take("\n", ";"):
                starts_row = True
            elif not self._take(","):
                if starts_row:
                    rows.append((self.token.line, []))
                elif not self.token.spaced and self.tokens[self.at - 1].text != ",":
                    raise self._fault()
                rows[-1][1].append(self._expression(listed=True))
                starts_row = False
        return rows

    def _concatenation(self) -> Floats:
        rows = []
        for line, entries in self._entries("]"):
            parts = [self._numeric(entry) for entry in entries]
            if any(len(part) != 1 for part in parts) or sum(map(np.size, parts)) > 10_000:
                raise self._fault(line=line)
            rows.append((line, np.hstack(parts)[0].tolist()))
        return self._matrix(rows)

    def _table(self, token: Token) -> Floats:
        rows = []
        text = re.sub("%.*", "", token.text[1:-1]).replace(",", " ")
        for line, content in enumerate(text.split("\n"), token.line):
            rows += [(line, [*map(_float, row.split())]) for row in content.split(";")]
        return self._matrix([row for row in rows if row[1]])

    def _matrix(self, rows: list[tuple[int, list[float]]]) -> Floats:
        if not rows:
            return np.zeros((0, 0))
        usual = int(np.bincount([len(row) for _, row in rows]).argmax())
        for line, row in rows:
            if len(row) != usual:
                raise self._fault(
                    f"{len(row)} numbers, where other rows have {usual}. Correct it.", line
                )
        self._last_rows = [line for line, _ in rows]
        return np.array([row for _, row in rows])


def _scalar(number: float) -> Floats:
    return np.full((1, 1), float(number))


def _float(text: str) -> float:
    return float(text.lower().replace("d", "e"))
