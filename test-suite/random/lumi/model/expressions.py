"""Integer expressions, places and calls."""

from collections.abc import Callable
from operator import itemgetter
from typing import Any, NamedTuple

from runner.mode import Invalid

from . import operators, tree
from .machine import OUT_OF_BOUNDS, OVERFLOW, ZERO_DIVISION, Frame, Sequence, checked, default
from .operators import Ranges
from .ranges import Range, require, spanning, unsigned
from .scope import Scope


class Number(NamedTuple):
    text: str
    run: Callable[[Frame], int]
    ranges: Ranges
    nominal_width: int | None = None
    """Of a bit expression, which may be cut to this many bits when it is stored."""


class Located(NamedTuple):
    text: str
    run: Callable[[Frame], Any]
    """Gives the cell of a primitive, or else the object."""
    type: tree.Type


def place(node: tree.Value, scope: Scope) -> Located:
    match node:
        case tree.Name(name):
            return Located(name, itemgetter(name), scope.lookup(name).type)
        case tree.Field(holder, name):
            text, find, record = place(holder, scope)
            fields = record.fields if isinstance(record, tree.Record) else ()
            types = {field.name: field.type for field in fields}
            require(name in types, "no such field")
            return Located(f"{text}.{name}", lambda frame: find(frame)[name], types[name])
        case tree.Index():
            return element(node, scope)
        case tree.Slice():
            return part(node, scope)
    raise Invalid("not a place")


def element_type(type: tree.Type) -> tree.Integer | tree.Record:
    if not isinstance(type, tree.Array | tree.Text):
        raise Invalid("not a sequence")
    return type.element


def length_range(type: tree.Type) -> Range:
    match type:
        case tree.Array(_, int(length)):
            return spanning(length)
        case tree.Text(kind, int(capacity)):
            return Range(0, capacity - (kind == "String"))
    return Range(int(isinstance(type, tree.Array)), unsigned(32).high)


def bounds_mark(type: tree.Type, start: Ranges, count: Ranges, scope: Scope) -> str:
    length = length_range(type)
    i, n = start.declared, count.declared
    require(i.high >= 0 and n.high > 0 and i.low + n.low <= length.high, "always out of bounds")
    i, n = start.narrowed, count.narrowed
    safe = i.low >= 0 and n.low > 0 and i.high + n.high <= length.low
    return "" if safe else scope.mark(OUT_OF_BOUNDS)


def element(node: tree.Index, scope: Scope) -> Located:
    holder, index = place(node.sequence, scope), number(node.index, scope)
    item = element_type(holder.type)
    mark = bounds_mark(holder.type, index.ranges, Ranges(spanning(1), spanning(1)), scope)
    primitive = isinstance(item, tree.Integer)

    def find(frame: Frame) -> object:
        sequence = holder.run(frame)
        position = sequence.position(index.run(frame))
        return (sequence.store, position) if primitive else sequence.store[position]

    return Located(f"{holder.text}[{index.text}]{mark}", find, item)


def part(node: tree.Slice, scope: Scope) -> Located:
    holder = place(node.sequence, scope)
    start, count = number(node.start, scope), number(node.count, scope)
    mark = bounds_mark(holder.type, start.ranges, count.ranges, scope)

    def find(frame: Frame) -> Sequence:
        sequence, first, length = holder.run(frame), start.run(frame), count.run(frame)
        return Sequence(sequence.store, sequence.position(first, length), length)

    text = f"{holder.text}[{start.text}:{count.text}]{mark}"
    return Located(text, find, tree.Array(element_type(holder.type)))


def integer_range(type: tree.Type) -> Range:
    if not isinstance(type, tree.Integer):
        raise Invalid("not an integer")
    return type.range


def number(node: tree.Value, scope: Scope) -> Number:
    match node:
        case tree.Constant(value):
            only = Range(value, value)
            return Number(str(value), lambda _: value, operators.settle(only, only))
        case tree.Binary():
            return binary(node, scope)
        case tree.Unary(symbol, operand):
            a = number(operand, scope)
            ranges, apply = operators.unary(symbol, a.ranges)
            width = nominal_width(a) if symbol == "bnot" else None
            return Number(f"({symbol} {a.text})", lambda frame: apply(a.run(frame)), ranges, width)
        case tree.Length(sequence):
            text, find, type = place(sequence, scope)
            element_type(type)
            ranges = Ranges(unsigned(32), unsigned(32))
            return Number(f"{text}.length()", lambda frame: find(frame).length, ranges)
        case tree.Call():
            outputs = callee(node, scope).outputs
            require(len(outputs) == 1 and not node.targets, "a value is a call's only output")
            bounds = integer_range(outputs[0].type)
            return Number(*call(node, scope), Ranges(bounds, bounds))
    return load(node, scope)


def load(node: tree.Value, scope: Scope) -> Number:
    text, find, type = place(node, scope)
    declared = integer_range(type)

    def read(frame: Frame) -> int:
        store, position = find(frame)
        value: int = store[position]
        return value

    return Number(text, read, Ranges(declared, scope.facts.get(text, declared)))


def nominal_width(value: Number) -> int:
    return value.nominal_width or value.ranges.declared.width


def binary(node: tree.Binary, scope: Scope) -> Number:
    a, b = number(node.left, scope), number(node.right, scope)
    ranges, apply = operators.binary(node.operator, a.ranges, b.ranges)
    right, width = b.text, None
    if node.operator in operators.DIVISIONS and b.ranges.narrowed.has(0):
        right = right.removesuffix("!") + scope.mark(ZERO_DIVISION)
    elif node.operator in operators.SHIFTS:
        width = nominal_width(a)
    elif node.operator in operators.BITWISE:
        width = max(nominal_width(a), nominal_width(b))
    text = f"({a.text} {scope.spell(node.operator, OVERFLOW)} {right})"
    first, second = a.run, b.run
    return Number(text, lambda frame: apply(first(frame), second(frame)), ranges, width)


def converted(node: tree.Value, target: Range, scope: Scope) -> tuple[str, Callable[[Frame], int]]:
    """An integer on its way into a place of the range `target`."""
    if not isinstance(node, tree.Converted):
        value = number(node, scope)
        require(value.ranges.narrowed.inside(target), "the value does not fit")
        return value.text, value.run
    text, run, _, _ = number(node.operand, scope)
    text = f"{scope.spell(node.form, OVERFLOW)} {text}"
    if node.form == "clamp":
        return text, lambda frame: target.clamp(run(frame))
    if node.form == "clamp!":
        return text, lambda frame: checked(run(frame), target)
    require(target.is_word, "only a whole unsigned word wraps around")
    return text, lambda frame: run(frame) & target.high


def reference_type(type: tree.Type) -> tree.Type:
    match type:
        case tree.Array(item):
            return tree.Array(item)
        case tree.Text(kind):
            return tree.Text(kind)
    return type


def access(type: tree.Type) -> str:
    return "copy" if isinstance(type, tree.Integer | tree.Boolean) else "user"


def argument(node: tree.Value, type: tree.Type, scope: Scope) -> Located:
    """The value for a new variable of `type`: a cell of its own, or the object itself."""
    if isinstance(type, tree.Integer):
        text, run = converted(node, type.range, scope)
        return Located(f"copy {text}", lambda frame: ([run(frame)], 0), type)
    source = place(node, scope)
    require(access(type) == "user" and reference_type(source.type) == type, "the types differ")
    return source._replace(text=f"user {source.text}")


def callee(node: tree.Call, scope: Scope) -> tree.Function:
    require(node.function in scope.unit.functions, "no such function")
    return scope.unit.functions[node.function]


def call(node: tree.Call, scope: Scope, via: str = "") -> tuple[str, Callable[[Frame], int]]:
    """The text of a call, and a closure that gives its last output."""
    function, unit = callee(node, scope), scope.unit
    require(len(node.arguments) == len(function.parameters), "wrong number of arguments")
    require(0 <= len(function.outputs) - len(node.targets) <= 1, "wrong number of targets")
    arguments = {
        parameter.name: argument(value, parameter.type, scope)
        for value, parameter in zip(node.arguments, function.parameters, strict=True)
    }
    targets = {
        output.name: output_target(target, output, scope)
        for target, output in zip(node.targets, function.outputs, strict=False)
    }
    fresh = [o for o in function.outputs if o.name not in targets or targets[o.name].type != o.type]

    def run(frame: Frame) -> int:
        inner = unit.machine.globals | {name: a.run(frame) for name, a in arguments.items()}
        cells = {name: target.run(frame) for name, target in targets.items()}
        inner |= cells | {output.name: default(output.type) for output in fresh}
        try:
            unit.bodies[function.name](inner)
        finally:
            for output in fresh:
                if output.name in cells:
                    store, position = cells[output.name]
                    store[position] = inner[output.name][0][0]
        store, position = inner[function.outputs[-1].name] if function.outputs else ([0], 0)
        result: int = store[position]
        return result

    text = f"{via or function.name}({', '.join(a.text for a in arguments.values())})"
    if targets:
        text += f"->({', '.join(f'var {target.text}' for target in targets.values())})"
    unit.effects.append(function.name)
    return text + (scope.mark(function.name) if function.raises else ""), run


def output_target(node: tree.Place, output: tree.Variable, scope: Scope) -> Located:
    target = place(node, scope)
    require(integer_range(output.type).inside(integer_range(target.type)), "the output must fit")
    require(isinstance(target.type, tree.Integer) and not target.type.name, "`Char` is left open")
    return target
