"""Random statements that hold no block."""

from lumi.model import expressions, operators, tree
from lumi.model.ranges import Range, symmetric, unsigned

from . import expressions as make
from .context import Context


def bounds_of(place: tree.Place, at: Context) -> Range:
    return expressions.integer_range(at.type_of(place))


def assign_to(target: tree.Place, value: tree.Expression, at: Context) -> tree.Assign:
    bounds, width = bounds_of(target, at), expressions.number(value, at.scope).nominal_width
    if isinstance(value, tree.Binary) and width and bounds.is_word and width <= bounds.width:
        return tree.Assign(target, value)
    return tree.Assign(target, make.fitted(value, bounds, at))


def update_of(target: tree.Place, at: Context) -> tree.Update:
    forms = {"{}=!": 6 if at.tight else 2, "clamp{}=": 1}
    form = at.dice.weighted(forms | {"wraparound{}=": 2 * bounds_of(target, at).is_word})
    return tree.Update(form.format(at.dice.choice("++++--*")), target, make.any_number(at))


def assignment(at: Context) -> tree.Block:
    return (assign_to(make.target(at), make.any_number(at), at),)


def update(at: Context) -> tree.Block:
    return (update_of(make.target(at), at),)


def store(at: Context) -> tree.Block:
    target = make.element(at)
    if at.dice.chance(0.3):
        return (update_of(target, at),)
    return (assign_to(target, make.any_number(at), at),)


def accumulation(at: Context) -> tree.Block:
    total = make.variable(at)
    if at.dice.chance(0.7):
        return (update_of(total, at),)
    symbol = at.dice.choice([*operators.EXACT, *operators.BITWISE, "+", "+"])
    return (assign_to(total, make.combine(symbol, total, make.any_number(at), at), at),)


def cursor_move(at: Context) -> tree.Block:
    operator = at.dice.choice(["+=!", "+=!", "+=!", "clamp+=", "wraparound+="])
    step = tree.Constant(at.dice.choice([1, 1, 1, 2]))
    return (tree.Update(operator, at.pick(at.named("j")), step),)


def swap(at: Context) -> tree.Block:
    return (tree.Swap(make.target(at), make.target(at)),)


def edit(at: Context) -> tree.Block:
    text = at.pick(at.named("t"))
    weights = {
        "append": 12 if at.tight else 3,
        "concat": 1,
        "set": 0.5,
        "concat-int": 1,
        "clear": 0.3,
    }
    method = at.dice.weighted(weights)
    if method == "clear":
        return (tree.Edit(text, method),)
    if method in ("concat", "set"):
        source = at.pick(at.named("t"))
        return (tree.Edit(text, method, at.dice.either(source, make.part_of(source, at))),)
    bounds = unsigned(8) if method == "append" else symmetric(64)
    return (tree.Edit(text, method, make.fitted(make.any_number(at), bounds, at)),)


def call_of(function: tree.Function, at: Context) -> tree.Call:
    """Outputs may share a target, with each other or with what the callee reaches itself."""
    targets = tuple(output_target(output, at) for output in function.outputs)
    left_out = at.dice.chance(0.1)
    return tree.Call(
        function.name, make.arguments(function, at), targets[: -1 if left_out else None]
    )


def output_target(output: tree.Variable, at: Context) -> tree.Place:
    given = expressions.integer_range(output.type)
    places = [*(make.target(at) for _ in range(3)), *at.named("gv")]
    fitting = [place for place in places if given.inside(bounds_of(place, at))]
    same = [place for place in fitting if bounds_of(place, at) == given]
    return at.pick(same if same and at.dice.chance(0.8) else fitting)


def call(at: Context) -> tree.Block:
    return (call_of(at.pick(list(at.scope.unit.functions.values())), at),)


def computed_variable(at: Context) -> tree.Block:
    value, type = make.any_number(at), at.dice.integer()
    if at.dice.chance(0.5):
        type = tree.Integer(make.range_of(value, at))
    variable = tree.Variable(at.dice.name("v"), type)
    return (tree.Declare(variable, make.fitted(value, type.range, at)),)


def flag(at: Context) -> tree.Block:
    if at.named("b") and at.dice.chance(0.6):
        return (tree.Assign(at.pick(at.named("b")), make.condition(at)),)
    return (tree.Declare(tree.Variable(at.dice.name("b"), tree.Boolean()), make.condition(at)),)


def view(at: Context) -> tree.Block:
    """Declares a reference to a slice, or points one somewhere else."""
    part = make.part_of(at.pick(make.sequences(at)), at)
    type = at.type_of(part)
    references = [name for name in at.named("a") if at.type_of(name) == type]
    if references and at.dice.chance(0.5):
        return (tree.Assign(at.pick(references), part),)
    return (tree.Declare(tree.Variable(at.dice.name("a"), type), part),)


def show(at: Context) -> tree.Block:
    return (tree.Show(make.any_number(at)),)


def assertion(at: Context) -> tree.Block:
    return (tree.Assert(make.condition(at)),)
