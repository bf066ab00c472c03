"""Writes forms as cells and ranks, without the shorthand."""

from collections.abc import Iterable

from . import tree
from .forms import Abstraction, Application, Denoter, Form, Literal, Primitive, Sequence
from .space import Cell, quoted

HOME = "home"


class Writer:
    """Each form gets one line, so that the line of an application is beyond doubt."""

    def __init__(self, lines: list[str], definitions: Iterable[Abstraction]) -> None:
        self.lines = lines
        self.names: dict[Form, str] = {function: function.name for function in definitions}
        self.primitives: dict[str, str] = {}
        self.last_export = HOME
        self.holders: dict[Form, str] = {}
        """For each application, the sequence in which it stands itself."""

    def definition(self, node: tree.Definition, function: Abstraction) -> None:
        self.abstraction(function)
        self.lines[-1] += f" rank d.thales-exports {self.last_export} {function.name}"
        self.last_export = function.name
        bound: list[Form] = [function, *function.parameters]
        for binder, form in zip((node.binder, *node.parameters), bound, strict=True):
            if binder.type:
                self.lines[-1] += f" rank d.thales-type {self.names[form]} {quoted(binder.type)}"

    def new_name(self, form: Form) -> str:
        return self.names.setdefault(form, f"e{len(self.names)}")

    def declare(self, form: Form, content: str, rest: str = "") -> str:
        name, kind = self.new_name(form), type(form).__name__.lower()
        identity = f'rank d.thales-syntactic-form "{kind}" {name}'
        self.lines.append(f"cell {name} {quoted(content)} {identity} {rest}".rstrip())
        return name

    def identity(self, form: Form) -> str:
        """The cell whose clones stand for the form."""
        if isinstance(form, Application):
            if form not in self.holders:
                self.holders[form] = self.identity(Sequence([form]))
            return self.holders[form]
        if isinstance(form, Primitive):
            return self.primitive(form)
        if form in self.names:
            return self.names[form]
        name = self.new_name(form)
        match form:
            case Literal(Cell(), target):
                self.declare(form, "", f"cursor {name} -> {target}")
            case Literal(str(text)):
                self.declare(form, text, f"cursor {name} -> {name}")
            case Denoter():
                self.declare(form, form.name)
            case Sequence(members):
                parts = " ".join(map(self.member, members))
                self.declare(form, "", f"rank d.thales-sequence {name} {parts}")
            case Abstraction():
                self.abstraction(form)
        return name

    def primitive(self, form: Primitive) -> str:
        if form.cookie not in self.primitives:
            last, name = [HOME, *self.primitives.values()][-1], self.new_name(form)
            binding = f"rank d.thales-primitive-binding {name} {quoted(form.cookie)}"
            self.declare(form, "", f"rank d.thales-primitives {last} {name} {binding}")
            self.primitives[form.cookie] = name
        return self.primitives[form.cookie]

    def abstraction(self, function: Abstraction) -> None:
        name, members = self.names[function], function.body.members
        parts = [self.identity(parameter) for parameter in function.parameters]
        parts.append(self.operand(members[0] if len(members) == 1 else function.body))
        self.declare(function, function.name, f"rank d.thales-application {name} {' '.join(parts)}")

    def operand(self, form: Form) -> str:
        """A literal or a sequence stands itself the first time."""
        is_first = isinstance(form, Literal | Sequence) and form not in self.names
        return self.identity(form) if is_first else f"^{self.identity(form)}"

    def member(self, form: Form) -> str:
        if not isinstance(form, Application):
            return f"^{self.identity(form)}"
        # An application stands in one sequence only, so a second use needs a cell of its own.
        name = self.new_name(Application(form.operator, []))
        operator = self.identity(form.operator)
        operands = " ".join(map(self.operand, form.operands))
        line = f'clone {name} of {operator} rank d.thales-syntactic-form "application" {name}'
        line += f" rank d.thales-application {name} {operands}" * bool(operands)
        if form in self.names:
            self.lines[form.line - 1] += f" {line}"
        else:
            self.lines.append(line)
            self.names[form], form.line = name, len(self.lines)
        return name
