"""The rules of scope and linearity. Whoever makes a tree sees to its types and laws."""

from dataclasses import dataclass, field, replace

from runner.mode import Invalid, require

from . import tree, types
from .tree import Expression
from .types import Type


@dataclass
class Scope:
    names: dict[str, Type] = field(default_factory=dict)
    linear: set[str] | None = None
    """In a janus, the variables that it has yet to consume."""
    declared: set[str] = field(default_factory=set)

    def copy(self) -> "Scope":
        linear = None if self.linear is None else set(self.linear)
        return Scope(dict(self.names), linear, set(self.declared))

    def nested(self, is_janus: bool = False) -> "Scope":
        return Scope(dict(self.names), set() if is_janus else None)

    def bind(self, name: str, stated: Type) -> None:
        if name == tree.WILDCARD:
            require(self.linear is None, "a janus has no wildcard")
            return
        require(name not in self.names, "a binder is not in scope")
        self.names[name] = stated
        if self.linear is not None:
            self.linear.add(name)

    def end(self, name: str, stated: Type) -> None:
        require(self.names.pop(name, None) == stated, "a variable is consumed once")
        if self.linear is not None:
            require(name in self.linear, "only linear variables are consumed")
            self.linear.remove(name)

    def read(self, node: Expression) -> None:
        match node:
            case tree.Name(stated, name):
                require(self.names.get(name) == stated, "a name is in scope")
            case tree.Instance(_, name):
                require(name in self.names, "a name is in scope")
            case tree.Bind():
                raise Invalid("a binder stands in a linear position")
            case tree.Cases(stated, cases):
                require(cases, "a function has a case")
                for case in cases:
                    self.nested(stated.is_janus).case(case)
            case tree.Block(_, statements, result):
                inner = self.nested()
                inner.body(statements)
                inner.read(result)
            case tree.Collect(_, statements):
                require(yields(statements), "a list yields")
                self.nested().body(statements)
            case _:
                for child in tree.children(node):
                    self.read(child)

    def case(self, case: tree.Case) -> None:
        self.pattern(case.pattern)
        self.body(case.statements)
        self.value(case.body)
        require(not self.linear, "each linear variable is consumed")

    def pattern(self, node: Expression, kept: frozenset[str] = frozenset()) -> None:
        """In the order of matching. A linear expression must not consume what is to be `kept`."""
        if not node.binders:
            require(types.is_comparable(node.type), "functions cannot be compared")
            require(not would_consume(node, kept), "the leftmost use consumes")
            self.read(node)
            return
        parts = tree.linear_positions(node)
        match node:
            case tree.Bind(stated, name):
                self.bind(name, stated)
            case tree.Call(_, callee):
                require(types.reversed_type(callee.type), "only a janus consumes")
                self.read(callee)
            case tree.Binary(_, _, left, right) if left.binders:
                self.read(right)
                parts = (left,)
            case tree.Bounded(_, _, bounds):
                for bound in bounds:
                    self.read(bound)
            case tree.ListOf(_, items):
                require(sum(isinstance(x, tree.Splice) for x in items) < 2, "one splice at most")
        for part in parts:
            self.pattern(part, kept)
        if isinstance(node, tree.When):
            self.read(node.condition)

    def value(self, node: Expression) -> None:
        """A linear expression must be a legal pattern for the variables that it consumes."""
        if self.linear is None:
            self.read(node)
            return
        for binder in node.binders:
            self.end(binder.name, binder.type)
        self.nested().pattern(node, frozenset(self.linear))

    def body(self, statements: tree.Body) -> None:
        for statement in statements:
            self.statement(statement)
        require(not self.declared, "a declaration gets its value")

    def statement(self, statement: tree.Statement) -> None:
        match statement:
            case tree.Let(pattern, value):
                require(not isinstance(pattern, tree.Name), "`let` does not only compare")
                self.value(value)
                self.pattern(pattern)
            case tree.Update(name, value):
                require(self.names.get(name) == value.type, "an update keeps the type")
                self.read(value)
            case tree.Require(value) | tree.Yield(value):
                self.read(value)
            case tree.Memo(True, name, value):
                self.end(name, value.type)
                self.read(value)
            case tree.Memo(False, name, value):
                self.read(value)
                self.bind(name, value.type)
            case tree.Def():
                self.definition(statement)
            case tree.If(condition, then, otherwise, assertion):
                self.read(condition)
                first, second = self.copy(), self.copy()
                first.body(then)
                second.body(otherwise)
                require(first.linear == second.linear, "both branches end alike")
                self.names = {x: t for x, t in first.names.items() if second.names.get(x) == t}
                self.linear = first.linear
                self.read(assertion or condition)
            case tree.For(pattern, items, body):
                consumed = {x.name for x in consumed_by(body)} if self.linear else set()
                Scope({x: t for x, t in self.names.items() if x not in consumed}).read(items)
                inner = self.nested()
                inner.pattern(pattern)
                replace(inner, linear=self.linear).round(body)
            case tree.Loop(entry, first, leave, second):
                self.read(entry or leave)
                self.read(leave)
                self.round(first)
                self.round(second)

    def round(self, body: tree.Body) -> None:
        inner = self.copy()
        inner.body(body)
        is_kept = self.names.items() <= inner.names.items() and inner.linear == self.linear
        require(is_kept, "a round ends with the variables that it found")

    def definition(self, definition: tree.Def) -> None:
        name, value = definition.name, definition.value
        sees_itself = isinstance(value, tree.Cases) and not definition.is_inferred
        if value and not sees_itself:
            self.read(value)
        self.declared ^= {name} if value is None or name in self.declared else set()
        self.names[name] = types.widened(definition.stated)
        if definition.reverse and (mirror := types.reversed_type(definition.stated)):
            self.names[definition.reverse] = mirror
        if value and sees_itself:
            self.read(value)
        if definition.reverse:
            is_janus = isinstance(value, tree.Cases) and value.type == definition.stated
            require(is_janus and isinstance(value, tree.Cases) and value.has_result_list, "a head")


def would_consume(node: Expression, linear: frozenset[str]) -> bool:
    if isinstance(node, tree.Name):
        return node.name in linear
    return any(would_consume(part, linear) for part in tree.linear_positions(node))


def yields(body: tree.Body) -> bool:
    return any(isinstance(x, tree.Yield) or any(map(yields, tree.bodies(x))) for x in body)


def consumed_by(body: tree.Body) -> list[tree.Bind]:
    found = [x for s in body if isinstance(s, tree.Let) for x in s.value.binders]
    return found + [x for s in body for inner in tree.bodies(s) for x in consumed_by(inner)]
