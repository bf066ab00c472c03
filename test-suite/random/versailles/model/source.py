"""Writes a tree as text. It states a type only where inference could find another."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from fractions import Fraction

from . import tree, types
from .tree import Expression, Form
from .types import Type, widened
from .values import ESCAPES, show

MODULE = "library"
LEVELS = [
    ["->"],
    ["if"],
    ["when"],
    ["||"],
    ["&&"],
    ["==", "!=", "<", "<=", ">", ">="],
    ["|"],
    ["xor"],
    ["&"],
    ["<<", ">>"],
    ["+", "-", "++"],
    ["*", "/", "div", "mod"],
    ["unary"],
    ["postfix"],
]
"""From the loosest to the tightest."""
LEVEL = {symbol: level for level, symbols in enumerate(LEVELS) for symbol in symbols}
CONDITION, OPERAND, UNARY, POSTFIX = (LEVEL[symbol] for symbol in ("if", "||", "unary", "postfix"))
WELL_KNOWN = {types.INTEGER: "Integer", types.NATURAL: "Natural", types.BYTE: "Byte"}


def braces(lines: list[str]) -> str:
    inside = "".join(f"\n    {line}" for text in lines for line in f"{text};".split("\n"))
    return f"{{{inside}\n}}" if lines else "{ pass }"


class Writer:
    def __init__(self, foreign: Collection[str] = ()) -> None:
        self.foreign = foreign
        """The names that belong to `MODULE`."""

    def name(self, name: str) -> str:
        return f"{MODULE}.{name}" if name in self.foreign else name

    def type(self, stated: Type) -> str:
        """Safe as an operand of an arrow, and as an argument."""
        match stated:
            case types.Integer(low, end):
                return WELL_KNOWN.get(stated) or f"Range({low}, {end})"
            case types.List(item, None):
                return f"List({self.type(item)})"
            case types.List(item, length):
                return f"Vector({self.type(item)}, {length})"
            case types.Tuple((), _):
                return "Unit"
            case types.Tuple(parts, names):
                pairs = zip(names, map(self.type, parts), strict=True)
                inside = ", ".join(f"{name}: {part}" if name else part for name, part in pairs)
                return f"{{{inside}{',' * (names == (None,))}}}"
            case types.Function(source, target, arrow):
                return f"{{{self.type(source)} {arrow} {self.type(target)}}}"
            case types.Algebraic(name, (argument,)):
                return f"{self.name(name)}({self.type(argument)})"
        assert isinstance(stated, types.Simple | types.Algebraic)
        return self.name(stated.name)

    def declaration(self, declaration: types.Declaration) -> str:
        variants = [
            f"variant {name}: {self.type(payload)}" if payload else f"variant {name}"
            for name, payload in declaration.variants
        ]
        head = declaration.name + "(A: Type)" * declaration.is_generic
        return f"type {head} = algebraic {braces(variants)}"

    def text(self, node: Expression, expected: Type | None = None, least: int = 0) -> str:
        """In parentheses if it is looser than `least`."""
        if expected is None or widened(expected) != node.type:
            if needs_type(node):
                return f"({self.bare(node, node.type)[0]}: {self.type(node.type)})"
            expected = None
        text, level = self.bare(node, expected)
        return text if level >= least else f"({text})"

    def bare(self, node: Expression, expected: Type | None) -> tuple[str, int]:
        text = self.text
        match node:
            case tree.Binary(_, operator, left, right) if operator in LEVEL:
                level = LEVEL[operator]
                first = text(left, least=level + (level == LEVEL["=="]))
                return f"{first} {operator} {text(right, least=level + 1)}", level
            case tree.Unary(_, operator, operand):
                return operator + text(operand, least=POSTFIX), UNARY
            case tree.Choice(_, condition, then, otherwise):
                first, test = text(then, expected, OPERAND), text(condition, least=OPERAND)
                return f"{first} if {test} else {text(otherwise, expected, CONDITION)}", CONDITION
            case tree.When(_, operand, condition):
                first = text(operand, expected, OPERAND)
                return f"{first} when {text(condition, least=OPERAND)}", LEVEL["when"]
            case tree.Cases(stated, (case,)) if not node.in_braces:
                return self.case(case, stated, True), 0
            case tree.Literal(stated, value):
                written = literal(value, stated)
                return written, UNARY if written.startswith("-") else POSTFIX
        return self.postfix(node, expected), POSTFIX

    def postfix(self, node: Expression, expected: Type | None) -> str:
        text = self.text
        match node:
            case tree.Name(_, name) | tree.Bind(_, name) | tree.Variant(_, name):
                return self.name(name)
            case tree.Instance(_, name, argument):
                return self.name(name) + (f"({self.type(argument)})" if argument else "")
            case tree.HiddenZero():
                return "(length(args) div 64)"
            case tree.Prelude(_, name, arguments):
                return name + (f"({', '.join(map(text, arguments))})" if arguments else "")
            case tree.TupleOf(types.Tuple(_, names), parts, True):
                pairs = zip(names, parts, strict=True)
                return braces([f"def {name} = {text(part)}" for name, part in pairs])
            case tree.TupleOf(types.Tuple(_, names), parts):
                wanted = (
                    expected.parts if isinstance(expected, types.Tuple) else [None] * len(parts)
                )
                labelled = zip(names, map(text, parts, wanted), strict=True)
                inside = ", ".join(f"{name} = {part}" if name else part for name, part in labelled)
                return f"({inside}{',' * (names == (None,))})"
            case tree.Field(_, operand, position):
                assert isinstance(operand.type, types.Tuple)
                label = operand.type.names[position]
                return text(operand, least=POSTFIX) + (f".{label}" if label else f"({position})")
            case tree.ListOf(types.List(item), items):
                return f"[{', '.join(text(part, expected and item) for part in items)}]"
            case tree.Splice(_, operand):
                return f"*{text(operand)}"
            case tree.Text(_, pieces):
                return "'" + ":".join(f"${text(piece)}$" for piece in pieces) + "'"
            case tree.Binary(_, "..", left, right):
                return f"[{text(left)} .. {text(right)}]"
            case tree.Binary(_, _, left, right):
                return f"{text(left, least=POSTFIX)}({text(right)})"
            case tree.Convert(_, operand, target):
                return f"({text(operand, target)}: {self.type(target)})"
            case tree.Bounded(types.List(item), operand, (length,)):
                return f"({text(operand)}: Vector({self.type(item)}, {text(length)}))"
            case tree.Bounded(_, operand, (low, end)):
                return f"({text(operand)}: Range({text(low)}, {text(end)}))"
            case tree.Reverse(_, tree.Name(_, name)):
                return f"(~{self.name(name)})"
            case tree.Reverse(_, operand):
                return f"(~({text(operand)}))"
            case tree.Call():
                return self.call(node, expected)
            case tree.Cases(stated, cases):
                return braces([f"case {self.case(case, stated, True)}" for case in cases])
            case tree.Block(_, statements, result):
                return braces([*self.body(statements), f"return {text(result, expected)}"])
            case tree.Collect(_, statements):
                return braces(self.body(statements))
        raise TypeError(node)

    def call(self, node: tree.Call, expected: Type | None) -> str:
        callee = head = node.callee
        assert isinstance(callee.type, types.Function)
        while isinstance(head, tree.Call):
            head = head.callee
        if isinstance(callee, tree.Cases) and callee.form == Form.APPLIED:
            cases = [f"case {self.case(x, callee.type, bool(expected))}" for x in callee.cases]
            return f"{self.text(node.argument, least=POSTFIX)}.{braces(cases)}"
        match callee:
            case tree.Prelude(_, name) | tree.Variant(_, name) if name != "assume":
                function = self.postfix(callee, None)
            case tree.Reverse(_, tree.Name() | tree.Prelude() as janus) if is_direct(janus):
                function, head = f"~{self.postfix(janus, None)}", janus
            case _:
                function = self.text(callee, least=POSTFIX)
        is_generic = isinstance(head, tree.Prelude | tree.Instance)
        argument = self.text(node.argument, None if is_generic else callee.type.input)
        is_tuple = isinstance(node.argument, tree.TupleOf) and not node.argument.is_long
        return function + (argument if is_tuple else f"({argument})")

    def case(self, case: tree.Case, stated: types.Function, knows_output: bool) -> str:
        pattern = self.text(case.pattern, stated.input, CONDITION)
        arrow = stated.arrow if stated.is_janus else "=>"
        return f"{pattern} {arrow} {self.result(case, stated, knows_output)}"

    def result(self, case: tree.Case, stated: types.Function, knows_output: bool) -> str:
        value = self.text(case.body, stated.output if knows_output else None)
        # A block that is the whole body of a janus would have linear statements.
        if case.statements or (
            stated.is_janus and isinstance(case.body, tree.Block | tree.Collect)
        ):
            return braces([*self.body(case.statements), f"return {value}"])
        return value

    def body(self, statements: tree.Body) -> list[str]:
        return [self.statement(statement) for statement in statements]

    def statement(self, statement: tree.Statement) -> str:
        text = self.text

        def block(body: tree.Body) -> str:
            return braces(self.body(body))

        match statement:
            case tree.Let(pattern, value):
                return f"let {text(pattern, pattern.type)} = {text(value)}"
            case tree.Update(name, tree.Binary(_, _, tree.Name(own, left)) as value) if (
                left == name
            ):
                return f"let {name} = {text(replace(value, left=tree.Name(own, f'?{name}')))}"
            case tree.Update(name, value):
                return f"let (_, {name}) = (?{name}, {text(value)})"
            case tree.Require(condition):
                return f"let {text(condition)}"
            case tree.Yield(value):
                return f"yield {text(value)}"
            case tree.Memo(forgets, name, value, is_default):
                words = ("forget" if forgets else "remember", "default" if is_default else "=")
                return f"{words[0]} {name} {words[1]} {text(value)}"
            case tree.If(condition, then, otherwise, assertion):
                asserting = f" asserting {text(assertion)}" if assertion else ""
                return f"if {text(condition)} {block(then)}{asserting} else {block(otherwise)}"
            case tree.For(pattern, items, body):
                return f"for {text(pattern, pattern.type)} from {text(items)} {block(body)}"
            case tree.Loop(entry, first, leave, second):
                start = f"from {text(entry)} " if entry else ""
                return f"{start}do {block(first)} until {text(leave)} loop {block(second)}"
        assert isinstance(statement, tree.Def)
        return "def " + "".join(self.definition(statement))

    def definition(self, definition: tree.Def) -> Iterator[str]:
        stated, value = definition.stated, definition.value
        generics = {tree.Generic.IMPLICIT: "{A}", tree.Generic.EXPLICIT: "(A: Type)", None: ""}
        yield definition.name + generics[definition.generic]
        while isinstance(value, tree.Cases) and value.has_parameters and value.type == stated:
            (case,), function = value.cases, value.type
            yield self.parameters(case.pattern, function.input)
            if function.is_janus and tree.is_group(case.body):
                yield f" {function.arrow} {definition.reverse or ''}"
                yield f"{self.parameters(case.body, function.output)} "
                yield braces(self.body(case.statements))
                return
            if function.is_janus:
                yield f" {function.arrow}: {self.type(function.output)} = "
                yield self.result(case, function, True)
                return
            stated, value = function.output, case.body
        if value and definition.is_inferred and value.type == stated:
            yield f" = {self.text(value)}"
        else:
            yield f": {self.type(stated)}" + (f" = {self.text(value, stated)}" if value else "")

    def parameters(self, group: Expression, stated: Type) -> str:
        is_tuple = isinstance(group, tree.TupleOf) and isinstance(stated, types.Tuple)
        parts = stated.parts if is_tuple and isinstance(stated, types.Tuple) else (stated,)
        pairs = zip(group.binders, parts, strict=True)
        return f"({', '.join(f'{binder.name}: {self.type(part)}' for binder, part in pairs)})"


def is_direct(function: Expression) -> bool:
    return not (isinstance(function, tree.Prelude) and function.name == "assume")


def needs_type(node: Expression) -> bool:
    match node:
        case tree.ListOf(types.List(item), items):
            singles = [part.type for part in items if not isinstance(part, tree.Splice)]
            return not items or any(part != item for part in singles)
        case tree.Variant(types.Algebraic(_, arguments)):
            return bool(arguments)
        case tree.Call(types.Algebraic(_, arguments), tree.Variant()):
            return bool(arguments)
        case tree.Call(_, tree.Cases(stated, _, Form.APPLIED)):
            return stated.is_janus
        case tree.Call(_, tree.Prelude(_, name)):
            return name == "fail"
    return isinstance(node, tree.Cases | tree.Collect | tree.Prelude | tree.Variant)


def literal(value: int | Fraction | str, stated: Type) -> str:
    if isinstance(value, str):
        return '"' + value.translate(ESCAPES).replace("$", "\\$") + '"'
    text = show(value)
    if "/" in text:
        return f"({text})"
    return f"{text}.0" if stated == types.NUMBER and "." not in text else text
