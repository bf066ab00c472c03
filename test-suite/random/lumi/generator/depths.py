"""Programs that fit the stack only if the compiler is careful with it."""

from dataclasses import replace

from lumi.model import probe, tree
from lumi.model.places import SELF

from . import build
from .context import Context
from .dice import Dice

LEVEL, SUM = tree.Name("n"), tree.Name("sum")
ALIVE, DISORDER = tree.Name("alive"), tree.Name("disorder")
"""How many nodes there are, and how many were destroyed out of turn."""
IDENTITY = tree.Field(SELF, "id")


def large_function(dice: Dice) -> tree.Function:
    """One with a large local, in place or on the heap, of which it uses a little."""
    local, size = build.fresh("x", dice), dice.randint(40_000, 200_000)
    is_text = dice.chance(0.5)
    type = tree.Text("String", size) if is_text else tree.Array(build.UINT32, size // 4)
    body: tree.Block = (tree.Declare(tree.Variable(local.name, type), on_heap=dice.chance(0.3)),)
    if is_text:
        body += (tree.Edit(local, "concat-int", LEVEL), tree.Show(local))
    else:
        body += (
            tree.Assign(tree.Index(local, LEVEL), LEVEL),
            tree.Show(tree.Index(local, probe.hidden(1))),
        )
    return tree.Function(dice.name("f"), (tree.Variable(LEVEL.name, build.UINT32),), (), True, body)


def recursion_program(at: Context) -> tree.Program:
    """A cycle of small functions, the deepest of which calls one with a large frame."""
    dice = at.dice
    leaves = [large_function(dice)]
    if dice.chance(0.3):
        leaves.append(
            replace(leaves[0], name=dice.name("f"), body=(tree.Call(leaves[0].name, (LEVEL,)),))
        )
    names = [dice.name("f") for _ in range(dice.randint(1, 3))]
    bottom = (tree.Call(leaves[-1].name, (dice.input(1, build.UINT32.range),)), tree.Jump("return"))
    functions = []
    for name, following in zip(names, names[1:] + names[:1], strict=True):
        mixed = build.apply(build.apply(SUM, "*", dice.choice([3, 5, 7])), "+", LEVEL)
        body = (
            tree.If(build.compare(LEVEL, "=", 0), bottom[name != names[0] :]),
            tree.Assign(SUM, tree.Call(following, (build.apply(LEVEL, "-", 1),))),
            tree.Assign(SUM, tree.Converted("wraparound", mixed)),
        )
        outputs = (tree.Variable(SUM.name, build.UINT32),)
        functions.append(tree.Function(name, leaves[0].parameters, outputs, True, body))
    depth = dice.input(len(names) * dice.randint(300, 400), build.UINT32.range)
    return tree.Program((), (), (*leaves, *functions), (tree.Show(tree.Call(names[0], (depth,))),))


def node_type(dice: Dice) -> tree.Definition:
    """Its objects count themselves, and notice if they are not destroyed newest first."""
    made = build.update(ALIVE, "clamp+=", 1), tree.Assign(IDENTITY, ALIVE)
    out_of_turn = tree.If(build.compare(IDENTITY, "<>", ALIVE), (tree.Assign(DISORDER, build.ONE),))
    gone = out_of_turn, build.update(ALIVE, "clamp-=", 1)
    methods: tuple[tree.Function, ...] = (
        tree.Function("new", (), (), False, made, receiver="temp"),
        tree.Function("cleanup", (), (), False, gone, receiver="temp"),
    )
    is_class = dice.chance(0.5)
    methods = methods * dice.chance(0.7) + (
        tree.Function("touch", (), (), False, (), receiver="user", dynamic=is_class),
    )
    fields = (tree.Variable(IDENTITY.name, build.UINT32),)
    return tree.Definition("class" if is_class else "struct", dice.name("Node"), fields, methods)


class Structure:
    """Types whose objects own one another in a cycle, each in a way of its own."""

    def __init__(self, dice: Dice) -> None:
        self.dice = dice
        self.definitions: dict[str, tree.Definition] = {}

    def add(self, definition: tree.Definition) -> tree.Record:
        self.definitions[definition.name] = definition
        return definition.type

    def add_field(self, holder: tree.Record, type: tree.Type) -> str:
        field, definition = build.variable("f", type, self.dice), self.definitions[holder.name]
        self.add(replace(definition, fields=(*definition.fields, field)))
        return field.name

    def variant(self, node: tree.Record) -> tree.Record:
        """The type, or a new subclass of it."""
        if self.definitions[node.name].kind == "class" and self.dice.chance(0.5):
            return self.add(tree.Definition("class", self.dice.name("Heir"), base=node))
        return node

    def seen_as(self, node: tree.Record) -> tree.Record:
        """The type, or a new interface of it."""
        if self.dice.chance(0.8):
            return node
        definition = self.definitions[node.name]
        methods = (replace(definition.methods[-1], dynamic=False),)
        face = self.add(tree.Definition("dynamic", self.dice.name("Face"), methods=methods))
        self.add(replace(definition, supports=(*definition.supports, face)))
        return face

    def link(
        self, holder: tree.Record, node: tree.Name, type: tree.Reference
    ) -> tuple[tree.Block, tree.Place]:
        """Gives `holder` room for an owner: what prepares that in `node`, and its place."""
        way = self.dice.weighted({"field": 6, "part": 1, "generic": 1, "array": 1, "heap": 1})
        if way == "field":
            return (), tree.Field(node, self.add_field(holder, type))
        item = tree.Parameter("Generic", "Item")
        part = tree.Definition(
            "struct", self.dice.name("Part"), parameters=(item,) * (way == "generic")
        )
        inner = self.add_field(
            self.add(part), replace(type, target=item) if part.parameters else type
        )
        held: tree.Type = tree.Record(part.name, (type.target,) * bool(part.parameters))
        if way == "array":
            items = tree.Field(node, self.add_field(holder, tree.Array(held, 2)))
            return (), tree.Field(tree.Index(items, tree.Constant(self.dice.randrange(2))), inner)
        if way == "heap":
            place = tree.Field(node, self.add_field(holder, tree.Reference("owner", held, True)))
            return (tree.Assign(place, tree.Create(held)),), tree.Field(place, inner)
        return (), tree.Field(tree.Field(node, self.add_field(holder, held)), inner)


def structure_program(at: Context) -> tree.Program:
    """Builds a structure that is `probe.depth` rounds deep, and destroys it."""
    dice, structure = at.dice, Structure(at.dice)
    types = [structure.add(node_type(dice)) for _ in range(dice.randint(1, 2))]
    cycle = [dice.choice(types) for _ in range(dice.choice([1, 2, 2, 3]))]
    references = [
        tree.Reference(dice.choice(["owner", "owner", "strong"]), structure.seen_as(type), True)
        for type in cycle
    ]
    roots = [build.fresh("x", dice) for _ in cycle]
    steps: tree.Block = ()
    for n, type in enumerate(cycle):
        real, node = structure.variant(type), build.fresh("x", dice)
        preparation, place = structure.link(real, node, references[n - 1])
        steps += (
            build.declare(node, tree.Reference("owner", real), tree.Create(real)),
            *preparation,
        )
        steps += (tree.Assign(place, roots[n - 1]), tree.Assign(roots[n], node))
    body: tree.Block = tuple(map(build.declare, roots, references))
    body += (tree.Loop(tree.Repeat(tree.Name(probe.DEPTH.name)), steps),)
    body += (tree.Assign(roots[-1], tree.Empty()),) * dice.chance(0.5)
    globals = tuple(build.declare(name, build.UINT32) for name in (ALIVE, DISORDER))
    ending = (tree.Nested(body), tree.Show(ALIVE), tree.Show(DISORDER))
    return tree.Program(tuple(structure.definitions.values()), globals, (), ending)
