"""Writes a program as LLVM text that works on a vector of samples at a time.

    i64 run(inputs, samples, arguments, designs, width, tables, places, numbers, sound, row, plane, in_turn)

`inputs` has a row of `samples` for each input, and `arguments` a row of `width` for each design. `tables` holds
each table's address and length. A result lies `plane` entries after the last, and a design's `row` entries after
the last design's. It returns 0 if every sample is sound. There must be at least LANES samples: the last vector
overlaps the one before it, so that none is partly filled.

If `in_turn` is 1, every design writes its numbers to the same rows of `samples`, which may be rows of the inputs.
The samples must then fill whole vectors.
"""

import struct

from inverse.program.lowering import by_series, lowered
from inverse.program.operations import LANES, Operation, Program, loop_ends, renewals

_REALS, _MASKS, _INDICES = (f"<{LANES} x {element}>" for element in ("double", "i1", "i64"))
_ALL = "splat (i1 true)"

_INSTRUCTIONS = {
    "add": f"fadd contract {_REALS} {{}}, {{}}",
    "subtract": f"fsub contract {_REALS} {{}}, {{}}",
    "multiply": f"fmul contract {_REALS} {{}}, {{}}",
    "divide": f"fdiv {_REALS} {{}}, {{}}",
    "negative": f"fneg {_REALS} {{}}",
    "abs": f"call {_REALS} @llvm.fabs.v{LANES}f64({_REALS} {{}})",
    "sqrt": f"call {_REALS} @llvm.sqrt.v{LANES}f64({_REALS} {{}})",
    "floor": f"call {_REALS} @llvm.floor.v{LANES}f64({_REALS} {{}})",
    "finite": f"call {_MASKS} @llvm.is.fpclass.v{LANES}f64({_REALS} {{}}, i32 504)",
    "less": f"fcmp olt {_REALS} {{}}, {{}}",
    "and": f"and {_MASKS} {{}}, {{}}",
    "or": f"or {_MASKS} {{}}, {{}}",
    "not": f"xor {_MASKS} {{}}, {_ALL}",
    "where": f"select {_MASKS} {{}}, {_REALS} {{}}, {_REALS} {{}}",
}

_LIBRARY = f"""
declare {_REALS} @llvm.fabs.v{LANES}f64({_REALS})
declare {_REALS} @llvm.sqrt.v{LANES}f64({_REALS})
declare {_REALS} @llvm.floor.v{LANES}f64({_REALS})
declare {_MASKS} @llvm.is.fpclass.v{LANES}f64({_REALS}, i32)
declare i1 @llvm.vector.reduce.or.v{LANES}i1({_MASKS})
declare i1 @llvm.vector.reduce.and.v{LANES}i1({_MASKS})
declare i64 @llvm.smin.i64(i64, i64)
"""

# A binary search for each lane. The last sample's cell is tried first, since samples mostly come in order.
_FIND_CELLS = f"""
define internal void @find_cells(ptr %knots, i64 %count, ptr %values, ptr %cells) {{
entry:
  %last.at = getelementptr i64, ptr %cells, i64 {LANES - 1}
  %last = load i64, ptr %last.at
  br label %lane
lane:
  %n = phi i64 [0, %entry], [%n.next, %found]
  %hint = phi i64 [%last, %entry], [%cell, %found]
  %value.at = getelementptr double, ptr %values, i64 %n
  %value = load double, ptr %value.at
  %before = sub i64 %hint, 1
  %not.first = icmp sgt i64 %hint, 0
  %not.last = icmp slt i64 %hint, %count
  %inner = and i1 %not.first, %not.last
  br i1 %inner, label %try, label %search
try:
  %left.at = getelementptr double, ptr %knots, i64 %before
  %right.at = getelementptr double, ptr %knots, i64 %hint
  %left = load double, ptr %left.at
  %right = load double, ptr %right.at
  %past = fcmp ole double %left, %value
  %short = fcmp olt double %value, %right
  %inside = and i1 %past, %short
  br i1 %inside, label %found, label %search
search:
  %low = phi i64 [0, %lane], [0, %try], [%low.next, %halve]
  %high = phi i64 [%count, %lane], [%count, %try], [%high.next, %halve]
  %open = icmp slt i64 %low, %high
  br i1 %open, label %halve, label %found
halve:
  %sum = add i64 %low, %high
  %middle = lshr i64 %sum, 1
  %after = add i64 %middle, 1
  %knot.at = getelementptr double, ptr %knots, i64 %middle
  %knot = load double, ptr %knot.at
  %below = fcmp olt double %value, %knot
  %low.next = select i1 %below, i64 %low, i64 %after
  %high.next = select i1 %below, i64 %middle, i64 %high
  br label %search
found:
  %cell = phi i64 [%hint, %try], [%low, %search]
  %cell.at = getelementptr i64, ptr %cells, i64 %n
  store i64 %cell, ptr %cell.at
  %n.next = add i64 %n, 1
  %more = icmp slt i64 %n.next, {LANES}
  br i1 %more, label %lane, label %done
done:
  ret void
}}
declare {_REALS} @llvm.masked.gather.v{LANES}f64.v{LANES}p0(<{LANES} x ptr>, i32, {_MASKS}, {_REALS})
"""

_OPENING = f"""
define i64 @run(ptr %inputs, i64 %samples, ptr noalias %arguments, i64 %designs, i64 %width, ptr noalias %tables,
    ptr noalias %places, ptr %numbers, ptr noalias %sound, i64 %row, i64 %plane, i64 %in.turn) {{
entry:
  %values = alloca {_REALS}
  %cells = alloca {_INDICES}
  store {_INDICES} zeroinitializer, ptr %cells
  %last = sub i64 %samples, {LANES}
  %feeds.back = icmp ne i64 %in.turn, 0
  %numbers.plane = select i1 %feeds.back, i64 %samples, i64 %plane
  br label %design
design:
  %d = phi i64 [0, %entry], [%d.next, %design.end]
  %so.far = phi {_MASKS} [{_ALL}, %entry], [%all.next, %design.end]
  %own.start = mul i64 %d, %width
  %own = getelementptr double, ptr %arguments, i64 %own.start
  %row.start = mul i64 %d, %row
  br label %vector
vector:
  %wanted = phi i64 [0, %design], [%wanted.next, %vector.end]
  %all = phi {_MASKS} [%so.far, %design], [%all.next, %vector.end]
  %i = call i64 @llvm.smin.i64(i64 %wanted, i64 %last)
  %at = add i64 %row.start, %i
  %numbers.at = select i1 %feeds.back, i64 %i, i64 %at
"""

_CLOSING = f"""
  br label %vector.end
vector.end:
  %wanted.next = add i64 %wanted, {LANES}
  %more.samples = icmp slt i64 %wanted.next, %samples
  br i1 %more.samples, label %vector, label %design.end
design.end:
  %d.next = add i64 %d, 1
  %more.designs = icmp slt i64 %d.next, %designs
  br i1 %more.designs, label %design, label %done
done:
  %fine = call i1 @llvm.vector.reduce.and.v{LANES}i1({_MASKS} %all.next)
  %status = select i1 %fine, i64 0, i64 1
  ret i64 %status
}}
"""


def llvm_text(program: Program) -> str:
    program = lowered(program, by_series)
    has_tables = any(operation.operator == "cell" for operation in program.operations)
    body = "\n".join(_Writer(program).lines)
    return _LIBRARY + (_FIND_CELLS if has_tables else "") + _OPENING + body + _CLOSING


def _literal(operation: Operation) -> str:
    if operation.kind == "mask":
        return _ALL if operation.constant else "zeroinitializer"
    return f"splat (double 0x{struct.pack('>d', operation.constant).hex()})"


class _Writer:
    def __init__(self, program: Program) -> None:
        self.program, self.ends = program, loop_ends(program)
        self.lines: list[str] = []
        self.names = [
            _literal(op) if op.operator == "constant" else f"%v{i}" for i, op in enumerate(program.operations)
        ]
        # A loop's states must open its block, and a value first met within a loop may be used after it.
        for index, operation in enumerate(program.operations):
            if operation.operator in ("input", "argument"):
                self._load(self.names[index], operation)
        for index, operation in enumerate(program.operations):
            self._write(index, operation)
        self._store_results()

    def _load(self, name: str, operation: Operation) -> None:
        if operation.operator == "input":
            self.lines += [
                f"{name}.row = mul i64 %samples, {operation.detail}",
                f"{name}.index = add i64 {name}.row, %i",
                f"{name}.at = getelementptr double, ptr %inputs, i64 {name}.index",
                f"{name} = load {_REALS}, ptr {name}.at, align 8",
            ]
        else:
            self.lines += [
                f"{name}.at = getelementptr double, ptr %own, i64 {operation.detail}",
                f"{name}.one = load <1 x double>, ptr {name}.at, align 8",
                f"{name} = shufflevector <1 x double> {name}.one, <1 x double> poison, <{LANES} x i32> zeroinitializer",
            ]

    def _write(self, index: int, operation: Operation) -> None:
        name, operands = self.names[index], [self.names[operand] for operand in operation.operands]
        if operation.operator in _INSTRUCTIONS:
            self.lines.append(f"{name} = {_INSTRUCTIONS[operation.operator].format(*operands)}")
        elif operation.operator in ("cell", "entry"):
            self._look_up(name, operation, operands[0])
        elif operation.operator in ("repeat", "state", "leave", "again"):
            self._control(index, operation)

    def _look_up(self, name: str, operation: Operation, operand: str) -> None:
        self.lines += [
            f"{name}.at = getelementptr i64, ptr %tables, i64 {2 * operation.detail}",
            f"{name}.address = load i64, ptr {name}.at",
            f"{name}.table = inttoptr i64 {name}.address to ptr",
        ]
        if operation.operator == "cell":
            self.lines += [
                f"{name}.count.at = getelementptr i64, ptr {name}.at, i64 1",
                f"{name}.count = load i64, ptr {name}.count.at",
                f"store {_REALS} {operand}, ptr %values",
                f"call void @find_cells(ptr {name}.table, i64 {name}.count, ptr %values, ptr %cells)",
                f"{name} = load {_INDICES}, ptr %cells",
            ]
        else:
            self.lines += [
                f"{name}.each = getelementptr double, ptr {name}.table, {_INDICES} {operand}",
                f"{name} = call {_REALS} @llvm.masked.gather.v{LANES}f64.v{LANES}p0("
                f"<{LANES} x ptr> {name}.each, i32 8, {_MASKS} {_ALL}, {_REALS} poison)",
            ]

    def _control(self, index: int, operation: Operation) -> None:
        repeat = index if operation.operator == "repeat" else operation.operands[0]
        loop, name = f"loop{repeat}", self.names[index]
        match operation.operator:
            case "repeat":
                self.lines += [f"br label %{loop}.enter", f"{loop}.enter:", f"br label %{loop}", f"{loop}:"]
                self.lines.append(f"%{loop}.pass = phi i64 [1, %{loop}.enter], [%{loop}.next, %{loop}.again]")
            case "state":
                following = dict(renewals(self.program.operations[self.ends[repeat]]))[index]
                first, later = self.names[operation.operands[1]], self.names[following]
                self.lines.append(f"{name} = phi {_REALS} [{first}, %{loop}.enter], [{later}, %{loop}.again]")
            case "leave":
                going = self.names[operation.operands[1]]
                self.lines += [
                    f"%{loop}.any = call i1 @llvm.vector.reduce.or.v{LANES}i1({_MASKS} {going})",
                    f"%{loop}.allowed = icmp slt i64 %{loop}.pass, {self.program.operations[repeat].detail}",
                    f"%{loop}.going = and i1 %{loop}.any, %{loop}.allowed",
                    f"br i1 %{loop}.going, label %{loop}.step, label %{loop}.left",
                    f"{loop}.step:",
                ]
            case "again":
                self.lines += [f"br label %{loop}.again", f"{loop}.again:", f"%{loop}.next = add i64 %{loop}.pass, 1"]
                self.lines += [f"br label %{loop}", f"{loop}.left:"]

    def _store_results(self) -> None:
        program, names = self.program, self.names
        in_turn = ", ".join(f"i32 {lane}, i32 {lane + LANES}" for lane in range(LANES))
        for number, (x, y) in enumerate(zip(program.places[::2], program.places[1::2])):
            self.lines.append(
                f"%xy{number} = shufflevector {_REALS} {names[x]}, {_REALS} {names[y]}, <{2 * LANES} x i32> <{in_turn}>"
            )
            self._store("places", "[2 x double]", number, f"<{2 * LANES} x double> %xy{number}")
        for number, index in enumerate(program.numbers):
            self._store("numbers", "double", number, f"{_REALS} {names[index]}")
        self.lines.append(f"%all.next = and {_MASKS} %all, {names[program.sound]}")
        self.lines.append(f"%bytes = zext {_MASKS} {names[program.sound]} to <{LANES} x i8>")
        self._store("sound", "i8", 0, f"<{LANES} x i8> %bytes")

    def _store(self, array: str, element: str, number: int, value: str) -> None:
        name = f"%{array}{number}"
        plane, at = ("%numbers.plane", "%numbers.at") if array == "numbers" else ("%plane", "%at")
        self.lines += [
            f"{name}.plane = mul i64 {plane}, {number}",
            f"{name}.index = add i64 {name}.plane, {at}",
            f"{name} = getelementptr {element}, ptr %{array}, i64 {name}.index",
            f"store {value}, ptr {name}, align 1",
        ]
