"""Random places, integer expressions and conditions."""

from collections.abc import Callable

from lumi.model import expressions, operators, tree
from lumi.model.conditions import COMPARE
from lumi.model.hierarchy import without_length
from lumi.model.ranges import WIDTHS, Range, unsigned
from runner.mode import Invalid

from .context import Context


def range_of(node: tree.Expression, at: Context) -> Range:
    return expressions.number(node, at.scope).ranges.narrowed


def combine(symbol: str, left: tree.Expression, right: tree.Expression, at: Context) -> tree.Binary:
    """`left symbol right`, in its checked form if the plain one is not representable."""
    plain = tree.Binary(symbol, left, right)
    if symbol not in operators.EXACT:
        return plain
    exact = operators.corners(operators.EXACT[symbol], range_of(left, at), range_of(right, at))
    return plain if exact.representable else tree.Binary(f"{symbol}!", left, right)


def shifted(node: tree.Expression, offset: int, at: Context) -> tree.Expression:
    symbol = "+" if offset > 0 else "-"
    return combine(symbol, node, tree.Constant(abs(offset)), at) if offset else node


def fields(holder: tree.Place, record: tree.Type, kind: type, at: Context) -> list[tree.Place]:
    members = at.scope.unit.types.fields(record)
    return [tree.Field(holder, field.name) for field in members if isinstance(field.type, kind)]


def record_fields(kind: type, at: Context) -> list[tree.Place]:
    return [field for name in at.named("r") for field in fields(name, at.type_of(name), kind, at)]


def sequences(at: Context) -> list[tree.Place]:
    return [*record_fields(tree.Array, at), *at.named("t"), *at.named("a")]


def size(at: Context) -> tree.Expression:
    """A small number that is about the length of the sequences."""
    lengths = [tree.Length(sequence) for sequence in sequences(at)]
    return at.dice.either(tree.Constant(at.dice.size()), *at.named("n") * 3, *lengths)


def index(sequence: tree.Place, at: Context) -> tree.Expression:
    dice, counters = at.dice, at.named("ij")
    if not counters or dice.chance(0.01 if at.plain else 0.08 if at.tight else 0.25):
        return irregular_index(sequence, at)
    i: tree.Expression = at.pick(counters)
    if dice.chance(0.8 if at.plain else 0.55):
        return i
    match dice.weighted({"near": 4, "offset": 3, "stride": 3, "back": 1, "row": 2, "half": 0.5}):
        case "offset" if at.named("k"):
            return combine(dice.choice("++-"), i, at.pick(at.named("k")), at)
        case "stride":
            stride = dice.either(tree.Constant(2), tree.Constant(3), *at.named("k")[:1])
            return shifted(combine("*", stride, i, at), dice.randint(0, 2), at)
        case "back":
            return combine("-", shifted(size(at), -dice.choice([1, 1, 1, 0]), at), i, at)
        case "row" if len(counters) > 1:
            return combine("+", combine("*", counters[-2], size(at), at), counters[-1], at)
        case "half":
            return tree.Binary("div", i, tree.Constant(2))
    return shifted(i, dice.choice([1, 1, 2, 4, -1]), at)


def irregular_index(sequence: tree.Place, at: Context) -> tree.Expression:
    dice = at.dice
    match dice.weighted({"constant": 3, "last": 1, "modulo": 3, "any": 1}):
        case "constant":
            return tree.Constant(dice.choice([0, dice.randrange(dice.extent)]))
        case "last":
            return shifted(tree.Length(sequence), dice.choice([-1, -1, -2, 0]), at)
        case "modulo":
            divisor = dice.either(tree.Length(sequence), tree.Constant(dice.size() or 1))
            return tree.Binary("mod", leaf(at), divisor)
    return leaf(at)


def item_at(sequence: tree.Place, position: tree.Expression, at: Context) -> tree.Place:
    """An integer in a sequence: an element, or a field of one."""
    item = tree.Index(sequence, position)
    members = fields(item, at.type_of(item), tree.Integer, at)
    return at.dice.choice(members) if members else item


def element(at: Context) -> tree.Place:
    sequence = at.pick(sequences(at))
    return item_at(sequence, index(sequence, at), at)


def part_of(sequence: tree.Place, at: Context) -> tree.Slice:
    dice = at.dice
    start = dice.either(tree.Constant(dice.choice([0, 1, 1, 2, 3, 8])), *at.named("ki")[-1:])
    rest = combine("-", tree.Length(sequence), start, at)
    count = dice.either(rest, rest, size(at), tree.Constant(dice.randint(1, dice.extent)))
    return tree.Slice(sequence, start, count)


def variable(at: Context) -> tree.Place:
    """An integer variable or field that may be assigned."""
    names = [name for name in at.named("gov") if name.name not in at.frozen]
    return at.pick([*record_fields(tree.Integer, at), *names])


def target(at: Context) -> tree.Place:
    return element(at) if sequences(at) and at.dice.chance(0.3) else variable(at)


def leaf(at: Context) -> tree.Expression:
    dice = at.dice
    if at.focus and dice.chance(0.45):
        return at.pick(list(at.focus))
    if sequences(at) and dice.chance(0.6 if at.tight else 0.15):
        return element(at)
    if not at.tight and dice.chance(0.05):
        functions = [f for f in at.scope.unit.functions.values() if len(f.outputs) == 1]
        if functions:
            function = dice.choice(functions)
            return tree.Call(function.name, arguments(function, at))
    variables = [*record_fields(tree.Integer, at), *at.named("nkijgov")]
    return at.pick(variables) if variables else tree.Constant(dice.constant())


def number(depth: int, at: Context) -> tree.Expression:
    dice = at.dice
    if depth == 0:
        return leaf(at)
    left, symbol = number(depth - 1, at), dice.choice(at.dice.operators)
    if symbol == "negate":
        return tree.Unary("-", left) if range_of(left, at).high < 1 << 63 else left
    if symbol == "bnot":
        return tree.Unary(symbol, as_unsigned(left, at))
    right = (
        number(dice.randrange(depth), at) if dice.chance(0.6) else tree.Constant(dice.constant())
    )
    if symbol in operators.SHIFTS and dice.chance(0.6):
        right = tree.Constant(dice.choice([dice.randrange(9), dice.choice(WIDTHS) + dice.jitter()]))
    if symbol in (*operators.SHIFTS, *operators.BITWISE):
        left, right = as_unsigned(left, at), as_unsigned(right, at)
    elif symbol in operators.WRAPPING:
        left = as_unsigned(left, at)
    return combine(symbol, left, right, at)


def as_unsigned(node: tree.Expression, at: Context) -> tree.Expression:
    if isinstance(node, tree.Constant):
        return tree.Constant(abs(node.value))
    if not range_of(node, at).signed:
        return node
    word = tree.Constant(unsigned(at.dice.choice(WIDTHS)).high)
    return tree.Binary(at.dice.choice(["wraparound+", "wraparound-"]), word, node)


def any_number(at: Context) -> tree.Expression:
    return number(at.dice.choice([0, 1, 1, 2] if at.tight else [0, 1, 1, 2, 2, 3]), at)


def fitted(node: tree.Expression, bounds: Range, at: Context) -> tree.Value:
    """The expression, with a conversion if it does not fit `bounds`."""
    if range_of(node, at).inside(bounds):
        return node
    forms = {"clamp": 2, "clamp!": 5 if at.tight else 1.5, "wraparound": 2 * bounds.is_word}
    return tree.Converted(at.dice.weighted(forms), node)


def comparison(at: Context) -> tree.Comparison:
    dice = at.dice
    subject = number(dice.choice([0, 0, 0, 1]), at)
    bounds = range_of(subject, at)

    def other() -> tree.Expression:
        if dice.chance(0.55):
            return tree.Constant(dice.value_in(bounds))
        return dice.choice([size(at), leaf(at), number(1, at)])

    if dice.chance(0.12):
        symbols = tuple(dice.choices(["<", "<="], k=2))
        return tree.Comparison(symbols, (other(), subject, other()))
    sides = (subject, other())
    return tree.Comparison((dice.choice(list(COMPARE)),), sides[:: dice.choice([1, 1, -1])])


def condition(at: Context) -> tree.Condition:
    match at.dice.weighted({"compare": 8, "and": 1, "or": 1, "not": 0.5, "flag": 2}):
        case "and":
            return tree.Logical("and", condition(at), comparison(at))
        case "or":
            return tree.Logical("or", condition(at), comparison(at))
        case "not":
            return tree.Not(condition(at))
        case "flag" if at.named("b"):
            return at.pick(at.named("b"))
    return comparison(at)


def subjects(node: tree.Condition) -> list[tree.Expression]:
    match node:
        case tree.Comparison(_, operands):
            return [operand for operand in operands if not isinstance(operand, tree.Constant)]
        case tree.Logical(_, left, right):
            return subjects(left) + subjects(right)
        case tree.Not(operand):
            return subjects(operand)
    return []


def initial_value(variable: tree.Variable, at: Context) -> tree.Value:
    """An input that suits the variable's role."""
    dice, bounds = at.dice, expressions.integer_range(variable.type)
    by_role: dict[str, Callable[[], int]] = {
        "n": dice.size,
        "k": lambda: dice.choice([0, 1, 1, 2, 3, 7, -1, dice.extent // 2]),
        "j": lambda: dice.choice([0, 0, 1]),
    }
    value = by_role.get(variable.name[0], lambda: dice.value_in(bounds))()
    return dice.input(bounds.clamp(value), bounds)


def arguments(function: tree.Function, at: Context) -> tuple[tree.Value, ...]:
    return tuple(argument(parameter, at) for parameter in function.parameters)


def argument(parameter: tree.Variable, at: Context) -> tree.Value:
    if not isinstance(parameter.type, tree.Integer):
        return reference(parameter.type, at)
    if parameter.name[0] == "v" and at.dice.chance(0.6):
        return fitted(number(at.dice.randint(0, 1), at), parameter.type.range, at)
    return initial_value(parameter, at)


def reference(type: tree.Type, at: Context) -> tree.Place:
    """An object of this type, or a slice of one. Two arguments may well get the same."""
    objects = [*at.named("r"), *sequences(at)]
    types = [without_length(at.type_of(o)) for o in objects]
    matching = [place for place, found in zip(objects, types, strict=True) if found == type]
    if not matching:
        raise Invalid("there is no object of this type")
    chosen = at.dice.choice(matching)
    return part_of(chosen, at) if isinstance(type, tree.Array) and at.dice.chance(0.35) else chosen
