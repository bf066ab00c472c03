"""Runs expressions, patterns and statements, the linear ones in both directions."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from runner.mode import Invalid

from . import prelude, tree, types
from .linear import in_order, mismatch, payload_of, undo
from .tree import Expression
from .types import Type
from .values import (
    AMBIGUOUS_CASE,
    ASSERTION_FAILED,
    NO_MATCH,
    OUT_OF_RANGE,
    Closure,
    Failure,
    Record,
    Tagged,
    Value,
    convert,
    limited,
    operate,
    require,
    show,
)

MOST_DEPTH = 150
# Each level of an expression takes several frames.
sys.setrecursionlimit(max(sys.getrecursionlimit(), 30 * MOST_DEPTH))


@dataclass
class Cell:
    """A `def`, or a variable of a module. It is computed at its first use."""

    compute: Callable[[], Value] | None = None
    value: Value = None

    def force(self) -> Value:
        if self.value is None:
            if self.compute is None:
                raise Invalid("a declaration has no value yet")
            self.value = self.compute()
        return self.value


Variables = dict[str, Value]
"""No name hides another, so a variable may stay here after its scope has ended."""
Sink = Callable[[Expression, Variables], None]
"""What a `yield` does."""


class Machine:
    def __init__(self, fuel: int) -> None:
        self.fuel = fuel
        self.depth = 0

    def __enter__(self) -> None:
        """Takes a step, which may hold further steps."""
        self.fuel -= 1
        if self.fuel < 0 or self.depth > MOST_DEPTH:
            raise Invalid("it runs for too long")
        self.depth += 1

    def __exit__(self, *_: object) -> None:
        self.depth -= 1

    def evaluate(self, node: Expression, variables: Variables) -> Value:
        with self:
            return self.compute(node, variables)

    def match(
        self, pattern: Expression, value: Value, variables: Variables, place: Type | None = None
    ) -> None:
        """`place` is the stated type that the pattern would meet as an expression."""
        with self:
            if pattern.binders:
                self.take_apart(pattern, convert(value, pattern.type), variables, place)
            elif (expected := self.evaluate(pattern, variables)) != value:
                raise mismatch(expected, place or pattern.type)

    def compute(self, node: Expression, variables: Variables) -> Value:
        value = partial(self.evaluate, variables=variables)
        match node:
            case tree.Literal(_, constant):
                return limited(constant)
            case tree.Name(_, name) | tree.Bind(_, name) | tree.Instance(_, name):
                found = variables[name]
                return found.force() if isinstance(found, Cell) else found
            case tree.Binary(_, "&&" | "||" as operator, left, right):
                return value(right) if value(left) == (operator == "&&") else operator == "||"
            case tree.Binary(_, operator, left, right):
                a, b = in_order(node, [partial(value, left), partial(value, right)])
                if operator == "*" and node.binders:
                    require((b if left.binders else a) != 0, NO_MATCH)
                return operate(operator, a, b)
            case tree.Call(_, callee, argument):
                assert isinstance(callee.type, types.Function)
                passed = partial(self.fit, argument, callee.type.input, variables)
                function, given = in_order(node, [partial(value, callee), passed])
                return function.forward(given)
            case tree.HiddenZero():
                return 0
            case tree.TupleOf(whole):
                return self.fit(node, whole, variables)
            case tree.ListOf(types.List(item) as whole, items):
                spliced = [isinstance(part, tree.Splice) for part in items]
                targets = [whole if is_list else item for is_list in spliced]
                pieces = zip(self.fit_all(node, items, targets, variables), spliced, strict=True)
                return limited([x for got, is_list in pieces for x in (got if is_list else [got])])
            case tree.Splice(_, operand):
                return value(operand)
            case tree.Field(_, operand, position):
                return value(operand).parts[position]
            case tree.Text(_, pieces):
                return limited(":".join(show(value(piece)) for piece in pieces))
            case tree.Unary(_, operator, operand):
                return -value(operand) if operator == "-" else not value(operand)
            case tree.Choice(_, condition, then, otherwise):
                return value(then if value(condition) else otherwise)
            case tree.When(_, operand, condition):
                require(value(condition), ASSERTION_FAILED)
                return value(operand)
            case tree.Convert(_, operand, target):
                return self.fit(operand, target, variables)
            case tree.Bounded(_, operand):
                return self.bounded(node, value(operand), variables)
            case tree.Reverse(_, operand):
                return value(operand).reversed()
            case tree.Prelude(types.Function() as stated, name, arguments):
                return prelude.function(name, list(map(value, arguments)), stated)
            case tree.Variant(types.Function() as stated, name):
                return Closure(stated, partial(Tagged, name), partial(payload_of, name))
            case tree.Variant(_, name):
                return Tagged(name)
            case tree.Cases(stated):
                way = self.attempt_cases if stated.is_janus else self.take_case
                run = partial(way, node, dict(variables))
                return Closure(stated, partial(run, False), partial(run, True))
            case tree.Block(_, statements, result):
                self.run(statements, variables)
                return value(result)
            case tree.Collect(types.List(item), statements):
                found = []
                self.run(statements, variables, lambda e, own: found.append(self.fit(e, item, own)))
                return limited(found)
        raise TypeError(node)

    def fit(self, node: Expression, stated: Type, variables: Variables) -> Value:
        """The value where it meets a stated type, which may be pushed into its parts."""
        is_tuple = isinstance(node, tree.TupleOf) and isinstance(stated, types.Tuple)
        if is_tuple and types.widened(stated) == node.type:
            assert isinstance(node, tree.TupleOf) and isinstance(stated, types.Tuple)
            parts = self.fit_all(node, node.parts, stated.parts, variables)
            return Record(tuple(parts), stated.names)
        try:
            value = self.evaluate(node, variables)
        except Failure as failure:
            if node.type != stated and isinstance(stated, types.List | types.Tuple):
                raise Failure(OUT_OF_RANGE, *failure.messages) from None
            raise
        return value if node.type == stated else convert(value, stated)

    def fit_all(
        self,
        whole: Expression,
        parts: Sequence[Expression],
        targets: Sequence[Type],
        variables: Variables,
    ) -> list[Value]:
        pairs = zip(parts, targets, strict=True)
        return in_order(whole, [partial(self.fit, *pair, variables) for pair in pairs])

    def bounded(self, node: tree.Bounded, value: Value, variables: Variables) -> Value:
        bounds = [self.evaluate(bound, variables) for bound in node.bounds]
        holds = [len(value)] == bounds if len(bounds) == 1 else value in types.Integer(*bounds)
        require(holds, OUT_OF_RANGE)
        return value

    def take_case(self, node: tree.Cases, outer: Variables, _: bool, argument: Value) -> Value:
        for case in node.cases:
            variables = dict(outer)
            try:
                self.match(case.pattern, argument, variables)
            except Failure:
                if node.in_braces:
                    continue
                raise
            return self.fit(case.body, node.type.output, variables)
        raise Failure(NO_MATCH)

    def attempt_cases(self, node: tree.Cases, outer: Variables, back: bool, start: Value) -> Value:
        for taken, case in enumerate(node.cases):
            try:
                result = self.attempt(case, outer, back, start)
            except Failure:
                if node.in_braces:
                    continue
                raise
            if ("C" if back else "S") in types.LAWS[node.type.arrow]:
                for earlier in node.cases[:taken]:
                    try:
                        self.attempt(earlier, outer, not back, result)
                    except Failure:
                        continue
                    raise Failure(AMBIGUOUS_CASE)
            return convert(result, node.type.input if back else node.type.output)
        raise Failure(NO_MATCH)

    def attempt(self, case: tree.Case, outer: Variables, back: bool, start: Value) -> Value:
        variables = dict(outer)
        self.match(case.body if back else case.pattern, start, variables)
        self.run(case.statements, variables, direction=-1 if back else 1)
        return self.evaluate(case.pattern if back else case.body, variables)

    def take_apart(
        self, pattern: Expression, value: Value, variables: Variables, place: Type | None
    ) -> None:
        match pattern:
            case tree.Bind(_, name):
                variables[name] = value
            case tree.TupleOf(_, parts):
                places = place.parts if isinstance(place, types.Tuple) else [None] * len(parts)
                for part, component, own in zip(parts, value.parts, places, strict=True):
                    self.match(part, component, variables, own)
            case tree.ListOf(types.List(stated), items):
                singles = sum(not isinstance(item, tree.Splice) for item in items)
                rest = len(value) - singles
                require(rest >= 0 if singles < len(items) else rest == 0, NO_MATCH)
                for item in items:
                    is_list = isinstance(item, tree.Splice)
                    piece, own = (value[:rest], None) if is_list else (value[0], stated)
                    self.match(item, piece, variables, own)
                    value = value[rest if is_list else 1 :]
            case tree.Splice(_, inner):
                self.match(inner, value, variables)
            case tree.Convert(_, inner, target):
                self.match(inner, convert(value, target), variables)
            case tree.Bounded(_, inner):
                self.match(inner, self.bounded(pattern, value, variables), variables)
            case tree.When(_, inner, condition):
                self.match(inner, value, variables, place)
                require(self.evaluate(condition, variables), ASSERTION_FAILED)
            case tree.Unary(_, operator, inner):
                self.match(inner, -value if operator == "-" else not value, variables)
            case tree.Call(_, callee, inner):
                assert isinstance(callee.type, types.Function)
                value = convert(value, callee.type.output)
                value = self.evaluate(callee, variables).reversed()(value)
                self.match(inner, value, variables, callee.type.input)
            case tree.Binary(_, _, left, right):
                inner, fixed = (left, right) if left.binders else (right, left)
                self.match(inner, undo(pattern, value, self.evaluate(fixed, variables)), variables)

    def run(
        self, body: tree.Body, variables: Variables, sink: Sink | None = None, direction: int = 0
    ) -> None:
        """The direction is 1 or -1 in a janus, and 0 elsewhere."""
        for statement in body[:: direction or 1]:
            self.execute(statement, variables, sink, direction)

    def execute(
        self, statement: tree.Statement, variables: Variables, sink: Sink | None, direction: int
    ) -> None:
        value, back = partial(self.evaluate, variables=variables), direction < 0
        run = partial(self.run, variables=variables, sink=sink, direction=direction)
        match statement:
            case tree.Let(pattern, source):
                pattern, source = (source, pattern) if back else (pattern, source)
                self.match(pattern, value(source), variables)
            case tree.Update(name, source):
                variables[name] = value(source)
            case tree.Require(condition):
                require(value(condition), ASSERTION_FAILED)
            case tree.Yield(source) if sink:
                sink(source, variables)
            case tree.Memo(forgets, name, source, is_default):
                if forgets == back:
                    variables[name] = value(source)
                elif not is_default:
                    require(variables[name] == value(source), ASSERTION_FAILED)
            case tree.Def(name, _, source):
                self.define(statement, variables)
                if source:
                    variables[name].force()
            case tree.If(condition, then, otherwise, assertion):
                assertion = assertion or (condition if direction else None)
                if back and assertion:
                    condition, assertion = assertion, condition
                holds = value(condition)
                run(then if holds else otherwise)
                require(assertion is None or value(assertion) == holds, ASSERTION_FAILED)
            case tree.For(pattern, items, body):
                for item in value(items)[:: direction or 1]:
                    self.match(pattern, item, variables)
                    run(body)
            case tree.Loop(entry, first, leave, second):
                if back and entry:
                    entry, leave = leave, entry
                require(entry is None or value(entry), ASSERTION_FAILED)
                run(first)
                while not value(leave):
                    run(second)
                    require(entry is None or not value(entry), ASSERTION_FAILED)
                    run(first)

    def define(self, definition: tree.Def, variables: Variables) -> None:
        cell = variables.get(definition.name)
        if cell is None or cell.compute:
            cell = variables[definition.name] = Cell()
        if definition.reverse:
            variables[definition.reverse] = Cell(lambda: cell.force().reversed())
        if definition.value:
            cell.compute = partial(self.fit, definition.value, definition.stated, dict(variables))

    def load(self, module: tree.Body, variables: Variables) -> None:
        """Brings the names of a module into scope, and computes none of their values."""
        for statement in module:
            if isinstance(statement, tree.Def):
                self.define(statement, variables)
            elif isinstance(statement, tree.Let):
                bound = partial(self.bound_by, statement, dict(variables))
                variables |= {
                    x.name: Cell(partial(bound, x.name)) for x in statement.pattern.binders
                }

    def bound_by(self, statement: tree.Let, outer: Variables, name: str) -> Value:
        variables = dict(outer)
        self.run((statement,), variables)
        return variables[name]
