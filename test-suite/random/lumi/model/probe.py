"""The module `probe`, through which programs get hidden inputs and print their state."""

from string import Template

from . import tree
from .expressions import element_type, integer_range, number, place
from .machine import Frame, Step
from .ranges import WIDTHS, Range, require, signed, symmetric, unsigned
from .scope import Scope

ZEROS = (
    tree.Variable("probe.zero", tree.Integer(unsigned(64))),
    tree.Variable("probe.signed-zero", tree.Integer(signed(64))),
)
"""Globals that are read from the command line, so that no optimizer knows their value."""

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

func ! start()
    zero := sys.argv[1]!.parse-uint()!
    signed-zero := sys.argv[1]!.parse-int()! -! zero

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
    element = element_type(sequence)
    require(element in SUFFIXES, "no helper takes this element type")
    return SUFFIXES[element]


def show(node: tree.Show, scope: Scope) -> Step:
    output = scope.unit.machine.output
    if isinstance(node.value, tree.Name | tree.Field | tree.Slice):
        text, find, type = place(node.value, scope)
        if isinstance(type, tree.Array | tree.Text):
            scope.emit(f"probe.show-{suffix(type)}(user {text})")
            return lambda frame: output.append("".join(f"{x} " for x in find(frame).items()))
    value = number(node.value, scope)
    sign = "signed" if value.ranges.narrowed.signed else "unsigned"
    scope.emit(f"probe.show-{sign}(copy {value.text})")
    return lambda frame: output.append(str(value.run(frame)))


def fill(node: tree.Fill, scope: Scope) -> Step:
    text, find, type = place(node.array, scope)
    bounds, word = integer_range(element_type(type)), unsigned(64)
    require(bounds.has(node.first) and word.has(node.step), "the pattern must fit")
    require(0 < node.period <= word.high, "the period must fit")
    pattern = f"copy {node.first}, copy {node.step}, copy {node.period}"
    scope.emit(f"probe.fill-{suffix(type)}(user {text}, {pattern})")

    def run(frame: Frame) -> None:
        array = find(frame)
        rises = ((node.step * i & word.high) % node.period for i in range(array.length))
        items = [min(node.first + rise, bounds.high) for rise in rises]
        array.store[array.start : array.start + array.length] = items

    return run
