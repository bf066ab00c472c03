"""The module `probe`, through which programs get hidden inputs and print their state."""

from collections.abc import Callable
from string import Template

from runner.mode import require

from . import conditions, expressions, numerals, places, quantities, tree
from .machine import Frame, Step
from .ranges import WIDTHS, Range, signed, symmetric, unsigned
from .scope import Scope

ZEROS = (
    tree.Variable("probe.zero", tree.Integer(unsigned(64))),
    tree.Variable("probe.signed-zero", tree.Integer(signed(64))),
)
"""Globals that are read from the command line, so that no optimizer knows their value."""

DEPTH = tree.Variable("probe.depth", tree.Integer(unsigned(32)))
"""More levels than a stack has room for. The model takes a few, so no output may depend on it."""

ELEMENTS = [
    *(tree.Integer(kind(width)) for kind in (unsigned, signed, symmetric) for width in WIDTHS),
    *(tree.Integer(Range(*bounds)) for bounds in [(0, 1000), (-5, 100), (3, 200), (0, 1 << 24)]),
]
SUFFIXES: dict[tree.Type, int] = {
    element: index
    for index, element in enumerate(
        [*ELEMENTS, tree.Text("String").element, tree.Text("Buffer").element]
    )
}

COMMON = """\
module probe

var Uint64 zero
var Int{-9223372036854775808:9223372036854775807} signed-zero
var Uint32 depth

func ! start()
    zero := sys.argv[1]!.parse-uint()!
    signed-zero := sys.argv[1]!.parse-int()! -! zero
    depth := clamp sys.argv[2]!.parse-uint()!

func say(user Array{Char} text)
    try
        sys.println(user text)

func show-unsigned(copy Uint64 value)
    say(user f"{value}")

func show-signed(copy Int{-9223372036854775808:9223372036854775807} value)
    say(user f"{value}")
"""

FOR_EACH_ELEMENT = Template("""
func show-$suffix(user Array{$type} items)
    try
        for item in items
            sys.print(user f"{item + 0} ")
        sys.println(user "")

func digest-$suffix(user Array{$type} items)
    var Uint64 digest
    for item in items
        digest := (digest wraparound* 31) wraparound+ item
    show-unsigned(copy digest)

func fill-$suffix(user Array{$type} items, copy $type first, copy Uint64 step, copy Uint64 period)
    try
        for i in items.length()
            items[i] := first clamp+ ((step wraparound* i) mod (period xor zero))
""")


def source() -> str:
    helpers = (FOR_EACH_ELEMENT.substitute(type=type, suffix=n) for type, n in SUFFIXES.items())
    return COMMON + "".join(helpers)


def hidden(value: int) -> tree.Expression:
    """An expression with this value, about which nothing can be proved."""
    if value < 0:
        return tree.Binary("clamp+", tree.Name(ZEROS[1].name), tree.Constant(value))
    return tree.Binary("xor", tree.Name(ZEROS[0].name), tree.Constant(value))


def suffix(sequence: tree.Type) -> int:
    element = places.element_type(sequence)
    require(element in SUFFIXES, "no helper takes this element type")
    return SUFFIXES[element]


def show(node: tree.Show, scope: Scope) -> Step:
    output = scope.unit.machine.output
    if isinstance(node.value, tree.Condition) and not isinstance(node.value, tree.Name):
        test = conditions.condition(node.value, scope)
        return say(node, test.text, lambda frame: str(test.run(frame)).lower(), scope)
    if isinstance(node.value, tree.Place) and places.is_object(node.value, scope):
        text, find, type, _ = places.holder(node.value, scope)
        scope.emit(f"probe.show-{suffix(type)}(user {text})")
        return lambda frame: output.append("".join(f"{x} " for x in find(frame).items()))
    value = quantities.quantity(node.value, scope)
    if isinstance(value.type, tree.Integer) and not node.label and not node.format:
        sign = "signed" if value.type.range.signed else "unsigned"
        scope.emit(f"probe.show-{sign}(copy {value.text})")
        return lambda frame: output.append(str(value.run(frame)))
    write = numerals.writer(value.type, node.format)
    return say(node, value.text, lambda frame: write(value.run(frame)), scope)


def say(node: tree.Show, hole: str, write: Callable[[Frame], str], scope: Scope) -> Step:
    label, output = node.label and f"{node.label} ", scope.unit.machine.output
    format = node.format and f":{node.format}"
    scope.emit(f'probe.say(user f"{label}{{{hole}{format}}}")')
    return lambda frame: output.append(label + write(frame))


def digest(node: tree.Digest, scope: Scope) -> Step:
    text, find, type, _ = places.holder(node.sequence, scope)
    scope.emit(f"probe.digest-{suffix(type)}(user {text})")
    mask = unsigned(64).high

    def run(frame: Frame) -> None:
        total = 0
        for item in find(frame).items():
            total = (total * 31 + item) & mask
        scope.unit.machine.output.append(str(total))

    return run


def fill(node: tree.Fill, scope: Scope) -> Step:
    text, find, type, _ = places.holder(node.array, scope)
    bounds, word = expressions.integer_range(places.element_type(type)), unsigned(64)
    require(word.has(node.step) and 0 < node.period <= word.high, "the pattern must fit")
    first_text, evaluate = expressions.converted(node.first, bounds, scope)
    pattern = f"copy {first_text}, copy {node.step}, copy {node.period}"
    scope.emit(f"probe.fill-{suffix(type)}(user {text}, {pattern})")

    def run(frame: Frame) -> None:
        array, first = find(frame), evaluate(frame)
        scope.unit.machine.spend(array.length // 16)
        rises = ((node.step * i & word.high) % node.period for i in range(array.length))
        items = [min(first + rise, bounds.high) for rise in rises]
        array.store[array.start : array.start + array.length] = items

    return run
