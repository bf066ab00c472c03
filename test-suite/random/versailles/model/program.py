"""A whole program: its files, and what it must do."""

import re
from collections.abc import Iterator

from runner.behavior import Behavior, Uncaught
from runner.mode import Invalid, Program, require

from . import boundary, prelude, tree
from .machine import Machine, Variables
from .rules import Scope
from .source import MODULE, Writer, braces
from .values import Failure, show

FUEL = 40_000
MOST_OUTPUT = 20_000

Translated = Program[tree.Program]


def translate(program: tree.Program) -> Translated:
    scope, offered = Scope(), boundary.offers(program.module)
    scope.body(program.module)
    scope.body(program.main)
    require(all((x.name, x.is_reversed) in offered for x in program.calls), "a callee exists")
    require(program.calls or program.main, "it does something")
    files = lumi_files(program, "main", "guest") if program.calls else versailles_files(program)
    source = "".join(f"-- {name} --\n{text}" for name, text in files.items())
    return Program(program, source, behavior(program), program.is_alone)


def behavior(program: tree.Program) -> Behavior:
    machine, output, error = Machine(FUEL), list[str](), None
    variables: Variables = {}
    machine.load(program.module, variables)
    caller, offered = boundary.Caller(), boundary.offers(program.module)

    def write(value: tree.Expression, own: Variables) -> None:
        output.append(f"{show(machine.evaluate(value, own))}\n")

    try:
        machine.run(program.main, variables, write)
        for call in program.calls:
            try:
                signature = offered[call.name, call.is_reversed]
                output.append(caller.call(call, signature, variables[call.name].force))
            except Failure as failure:
                if not call.is_caught:
                    raise
                output.append(f"error: {failure.message}\n")
    except Failure as failure:
        error = Uncaught(failure.message, None)
    if sum(map(len, output)) > MOST_OUTPUT:
        raise Invalid("it prints too much")
    return Behavior("".join(output), error)


def lumi_files(program: tree.Program, host: str, guest: str) -> dict[str, str]:
    writer = boundary.LumiWriter(guest, boundary.offers(program.module))
    calls = writer.module(program.calls)
    module = lines(Writer().body(program.module)) + writer.additions()
    return {f"{guest}.vers": with_support(module, program), f"{host}.src": calls}


def versailles_files(program: tree.Program) -> dict[str, str]:
    if not program.module:
        return {"main.vers": with_support(lines(Writer().body(program.main)), program)}
    main = lines(Writer(set(members(program))).body(program.main))
    module = with_support(lines(Writer().body(program.module)), program, main)
    main = prelude.ATTEMPT * ("attempt(" in main) + main
    if program.is_inline:
        return {"main.vers": f"module {MODULE} {braces([module.rstrip()[:-1]])};\n{main}"}
    return {"main.vers": f"module {MODULE};\n{main}", f"{MODULE}.vers": module}


def members(program: tree.Program) -> Iterator[str]:
    for declaration in program.types:
        yield from (declaration.name, *(name for name, _ in declaration.variants))
    for statement in program.module:
        if isinstance(statement, tree.Def):
            yield from (statement.name, statement.reverse or statement.name)


def with_support(text: str, program: tree.Program, user: str = "") -> str:
    """Puts the types and the helper that `text` or its user mentions in front of it."""
    text = prelude.ATTEMPT * ("attempt(" in text) + text
    for declaration in reversed(program.types):
        names = "|".join([declaration.name, *(name for name, _ in declaration.variants)])
        if re.search(rf"\b(?:{names})\b", text + user):
            text = lines([Writer().declaration(declaration)]) + text
    return text


def lines(statements: list[str]) -> str:
    return "".join(f"{statement};\n" for statement in statements)
