"""Prints a routine as a C99 function, with its dimensions written in as numbers."""

import cmath
import math
import textwrap
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from export.writers.c_words import WIDTH, comment, identifier, literal
from inverse.program.lowering import by_library, lowered
from inverse.program.operations import SOURCES, Operation, renewals
from inverse.program.recording import Routine
from loops.names import Names, numbered

# An expression that has grown this long gets a name, even if it is used only once.
_LONGEST_INLINED = 44
_DIGITS = 15
_ATOM, _PREFIX, _PRODUCT, _SUM, _COMPARISON, _AND, _OR, _CHOICE = range(8)

# How each operator is written, how loosely it binds, and how loosely each operand may before it needs brackets.
_FORMS = {
    "add": ("{} + {}", _SUM, (_SUM, _PRODUCT)),
    "subtract": ("{} - {}", _SUM, (_SUM, _PRODUCT)),
    "multiply": ("{} * {}", _PRODUCT, (_PRODUCT, _PREFIX)),
    "divide": ("{} / {}", _PRODUCT, (_PRODUCT, _PREFIX)),
    "negative": ("-{}", _PREFIX, (_ATOM,)),
    "not": ("!{}", _PREFIX, (_ATOM,)),
    "less": ("{} < {}", _COMPARISON, (_SUM, _SUM)),
    "and": ("{} && {}", _AND, (_AND, _AND)),
    "or": ("{} || {}", _OR, (_COMPARISON, _COMPARISON)),
    "where": ("{} ? {} : {}", _CHOICE, (_COMPARISON, _SUM, _SUM)),
    **{name: (name + "({})", _ATOM, (_CHOICE,)) for name in ("sqrt", "floor", "cos", "sin")},
    "abs": ("fabs({})", _ATOM, (_CHOICE,)),
    "finite": ("isfinite({})", _ATOM, (_CHOICE,)),
}

# Adding a negative is written as subtracting, and the other way about.
_OPPOSITE = {"add": "subtract", "subtract": "add"}


def find_cell(prefix: str) -> str:
    """The C of the binary search that tables are looked up with."""
    return f"""\
/* How many of the rising knots are at most x. */
static int {prefix}_find_cell(const double knots[], int count, double x)
{{
    int low = 0, high = count;
    while (low < high) {{
        const int middle = low + (high - low) / 2;
        if (x < knots[middle])
            high = middle;
        else
            low = middle + 1;
    }}
    return low;
}}
"""


def _filled(text: str) -> str:
    return textwrap.fill(text, WIDTH, initial_indent="    ", subsequent_indent="    ", break_on_hyphens=False)


def _tidied(dimension: complex) -> complex:
    """Rounded where its last digits are noise, so that a length of 25 reads as 25."""
    if not dimension or not cmath.isfinite(dimension):
        return dimension
    decimals = _DIGITS - 1 - math.floor(math.log10(abs(dimension)))
    return complex(round(dimension.real, decimals), round(dimension.imag, decimals))


class CFunction:
    """`static int prefix_name(const double q[], double points[][2])`, which returns 1 if the pose is sound.

    `points` gives each place its index's name in C, and the name for its variables.
    """

    def __init__(self, routine: Routine, prefix: str, name: str, points: Mapping[str, str]) -> None:
        self.name = f"{prefix}_{name}"
        self._routine, self._prefix, self._points = routine, prefix, points
        self._program = program = lowered(routine.program, by_library, [_tidied(complex(z)) for z in routine.arguments])
        self._uses = Counter(operand for operation in program.operations for operand in operation.operands)
        self._named: dict[int, str] = {}
        for index, variable in zip(program.places, (f"{p}_{axis}" for p in points.values() for axis in "xy")):
            self._named.setdefault(index, variable)
        self._named = {index: identifier(name, "point") for index, name in program.names.items()} | self._named
        self._taken = Names(numbered)
        self._find_scopes()
        self._written: dict[int, tuple[str, int]] = {}
        self._counts: Counter[str] = Counter()
        self._early: dict[str, list[str]] = {}

    def _find_scopes(self) -> None:
        """A value that is used past either end of a loop is `_kept` in a variable. It may even outlive its loop."""
        self._kept, self._outliving = set(self._program.results), set[int]()
        scopes: list[tuple[int, ...]] = []
        stretches: list[int] = []
        scope, stretch = tuple[int, ...](), 0
        for index, operation in enumerate(self._program.operations):
            scopes.append(scope[:-1] if operation.operator == "state" else scope)
            stretches.append(stretch)
            for operand in operation.operands:
                if stretches[operand] != stretch or operation.operator in ("state", "leave", "again"):
                    self._kept.add(operand)
                if scope[: len(scopes[operand])] != scopes[operand]:
                    self._outliving.add(operand)
            if operation.kind == "none":
                stretch += 1
                scope = {"repeat": (*scope, index), "leave": scope, "again": scope[:-1]}[operation.operator]
        self._outliving.update(result for result in self._program.results if scopes[result])

    def tables(self) -> Iterator[str]:
        """The definition of each table that the function reads."""
        used = {op.detail for op in self._program.operations if op.operator in ("cell", "entry")}
        for number in sorted(used):
            rows = _filled(", ".join(map(literal, self._routine.tables[number])) or "0.0")
            size = max(1, len(self._routine.tables[number]))
            yield f"static const double {self.name}_table{number}[{size}] = {{\n{rows}\n}};\n"

    def text(self) -> str:
        program, body = self._program, list(self._body())
        if not any(operation.operator == "input" for operation in program.operations):
            body.append("    (void) q;")
        body.append("")
        for point, x, y in zip(self._points, program.places[::2], program.places[1::2]):
            body += [f"    points[{point}][{axis}] = {self._written[index][0]};" for axis, index in enumerate((x, y))]
        body.append(f"    return {self._written[program.sound][0]};")
        early = [_filled(f"{kind} {', '.join(names)};") for kind, names in self._early.items()]
        lines = "\n".join([*early, *body]).strip("\n")
        return f"static int {self.name}(const double q[], double points[][2])\n{{\n{lines}\n}}\n"

    def _body(self) -> Iterator[str]:
        operations, indent, remark = self._program.operations, "    ", ""
        for index, operation in enumerate(operations):
            lines = list(self._statements(index, operation))
            if lines and self._program.remarks[index] != remark:
                remark = self._program.remarks[index]
                yield from ("", comment(remark, indent))
            for line in lines:
                indent = indent[4:] if line == "}" else indent
                yield indent + line
                indent += "    " if line.endswith("{") else ""

    def _statements(self, index: int, operation: Operation) -> Iterator[str]:
        operands = [self._written.get(operand, ("", _ATOM))[0] for operand in operation.operands]
        match operation.operator:
            case "repeat":
                for state, op in enumerate(self._program.operations):
                    if op.operator == "state" and op.operands[0] == index:
                        yield self._assignment(state, "state", "double", self._written[op.operands[1]][0], False)
                counter = self._new_name("pass")
                self._written[index] = counter, _ATOM
                yield f"for (long {counter} = 1;; {counter}++) {{"
            case "leave":
                last = f"{operands[0]} == {self._program.operations[operation.operands[0]].detail}"
                yield f"if ({last})" if operands[1] == "1" else f"if (!{operands[1]} || {last})"
                yield "    break;"
            case "again":
                yield from self._renewal(renewals(operation))
            case "state":
                pass
            case _:
                yield from self._value(index, operation)

    def _renewal(self, pairs: Sequence[tuple[int, int]]) -> Iterator[str]:
        """A state that takes another's value must have the old one."""
        following = {state: self._written[value][0] for state, value in pairs}
        for state, value in pairs:
            if value in following:
                old, following[state] = following[state], self._new_name("old")
                yield f"const double {following[state]} = {old};"
        yield from (f"{self._written[state][0]} = {value};" for state, value in following.items())
        yield "}"

    def _value(self, index: int, operation: Operation) -> Iterator[str]:
        text, binding = self._expression(operation)
        once = (
            self._uses[index] == 1
            and index not in self._kept
            and index not in self._named
            and len(text) <= _LONGEST_INLINED
        )
        if once or operation.operator in SOURCES:
            self._written[index] = text, binding
        elif operation.kind == "real":
            yield self._assignment(index, "t", "double", text, True)
        else:
            yield self._assignment(index, "cell" if operation.kind == "index" else "holds", "int", text, True)

    def _assignment(self, index: int, stem: str, kind: str, text: str, constant: bool) -> str:
        name = self._taken.new(self._named[index]) if index in self._named else self._new_name(stem)
        self._taken.reserve([name])
        self._written[index] = name, _ATOM
        if index in self._outliving:
            self._early.setdefault(kind, []).append(name)
            return f"{name} = {text};"
        return f"const {kind} {name} = {text};" if constant else f"{kind} {name} = {text};"

    def _new_name(self, stem: str) -> str:
        self._counts[stem] += 1
        return f"{stem}{self._counts[stem]}"

    def _expression(self, operation: Operation) -> tuple[str, int]:
        operands = [self._written[operand] for operand in operation.operands]
        table = f"{self.name}_table{operation.detail}"
        match operation.operator:
            case "input":
                return f"q[{operation.detail}]", _ATOM
            case "constant" if operation.kind == "mask":
                return str(int(operation.constant.real)), _ATOM
            case "constant":
                return literal(operation.constant.real), _PREFIX if operation.constant.real < 0 else _ATOM
            case "cell":
                count = len(self._routine.tables[operation.detail])
                return f"{self._prefix}_find_cell({table}, {count}, {operands[0][0]})", _ATOM
            case "entry":
                return f"{table}[{operands[0][0]}]", _ATOM
        operator = operation.operator
        if operator in _OPPOSITE and operands[1][1] == _PREFIX:
            operator, operands[1] = _OPPOSITE[operator], (operands[1][0].removeprefix("-"), _ATOM)
        form, binding, loosest = _FORMS[operator]
        bracketed = [f"({text})" if own > most else text for (text, own), most in zip(operands, loosest)]
        return form.format(*bracketed), binding
