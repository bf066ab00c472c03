"""Resolves the tree to forms, and writes it in the shorthand meanwhile."""

from collections.abc import Mapping

from runner.mode import require

from . import forms, tree
from .forms import Abstraction, Application, Denoter, Form, Primitive, Sequence
from .primitives import OPERATORS_ONLY, PRIMITIVES
from .space import Space, quoted

Scope = Mapping[str, Denoter | Abstraction | Primitive]
PRIMITIVE_SCOPE: Scope = {cookie: Primitive(cookie) for cookie in [*PRIMITIVES, *OPERATORS_ONLY]}


class Expander:
    def __init__(self, space: Space, first_line: int, shares: bool) -> None:
        self.space = space
        self.pieces: list[str] = []
        self.line = first_line
        self.shares = shares
        """Whether equal expressions in one scope become one form, as only connections can say."""
        self.known: dict[tuple[tree.Expression, int], tuple[Form, Scope]] = {}

    def definition(self, node: tree.Definition, abstraction: Abstraction, scope: Scope) -> str:
        binders = (f"{it.name}:{it.type}".rstrip(":") for it in (node.binder, *node.parameters))
        self.pieces.append(f"(def ({' '.join(binders)})")
        self.fill(abstraction, node.body, scope)
        return "".join(self.pieces)

    def fill(self, function: Abstraction, body: tuple[tree.Expression, ...], scope: Scope) -> None:
        parameters = {parameter.name: parameter for parameter in function.parameters}
        require(len(parameters) == len(function.parameters), "parameters are distinct")
        function.body = self.sequence(body, {**scope, **parameters})

    def sequence(self, members: tuple[tree.Expression, ...], scope: Scope) -> Sequence:
        """Each member of a longer one has a line of its own, so that errors tell them apart."""
        require(members, "a sequence has a member")
        resolved = []
        for member in members:
            if len(members) > 1:
                self.pieces.append("\n ")
                self.line += 1
            resolved.append(self.value(member, scope))
        self.pieces.append(")")
        return Sequence(resolved)

    def value(self, node: tree.Expression, scope: Scope) -> Form:
        if self.shares and (node, id(scope)) in self.known:
            return self.known[node, id(scope)][0]
        self.pieces.append(" ")
        form = self.expression(node, scope)
        is_value = not (isinstance(form, Primitive) and form.cookie in OPERATORS_ONLY)
        require(is_value, "this primitive can only be an operator")
        if self.shares:
            self.known[node, id(scope)] = form, scope
        return form

    def expression(self, node: tree.Expression, scope: Scope) -> Form:
        match node:
            case tree.Constant(text):
                is_integer = text.isascii() and text.removeprefix("-").isdigit()
                self.pieces.append(text if is_integer or text.startswith("d.") else quoted(text))
                return forms.Literal(text)
            case tree.CellLiteral(name):
                self.pieces.append(f"@{name}")
                return forms.Literal(self.space.literal_target(name), name)
            case tree.Name(name):
                require(name in scope, "the name must be known")
                self.pieces.append(name)
                return scope[name]
            case tree.Do(members):
                self.pieces.append("(do")
                return self.sequence(members, scope)
            case tree.Fn(name, parameters, body):
                self.pieces.append(f"(fn {name}{' ' * bool(name)}({' '.join(parameters)})")
                function = Abstraction(name, [Denoter(parameter) for parameter in parameters])
                self.fill(function, body, {**scope, name: function})
                return function
            case tree.Let():
                return self.let(node, scope)
            case tree.Apply():
                return self.application(node, scope)

    def let(self, node: tree.Let, scope: Scope) -> Form:
        require(node.bindings, "a `let` has a binding")
        self.pieces.append("(let (")
        applications = []
        for binding in node.bindings:
            self.pieces.append(f"({binding.name}")
            value, denoter = self.value(binding.value, scope), Denoter(binding.name)
            self.pieces.append(")")
            applications.append((Abstraction("", [denoter]), value))
            scope = {**scope, binding.name: denoter}
        self.pieces.append(")")
        body = self.sequence(node.body, scope)
        for function, value in reversed(applications):
            function.body, body = body, Sequence([Application(function, [value])])
        return body.members[0]

    def application(self, node: tree.Apply, scope: Scope) -> Form:
        line = self.line
        self.pieces.append("(")
        operator = self.expression(node.operator, scope)
        operands = [self.value(operand, scope) for operand in node.operands]
        self.pieces.append(")")
        if not isinstance(operator, Primitive | Abstraction):
            return Application(Primitive("call"), [operator, *operands], line)
        if isinstance(operator, Primitive) and operator.cookie in OPERATORS_ONLY:
            require(len(operands) in OPERATORS_ONLY[operator.cookie], "the operands must fit")
        else:
            require(len(operands) == forms.arity(operator), "the operands must fit")
        return Application(operator, operands, line)
