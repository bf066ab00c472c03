"""Conditions, branches, loops and `try`."""

from collections.abc import Callable
from dataclasses import replace

from guest.outcome import Raised
from runner.mode import require

from . import tree
from .checker import DROPPED, ENDING, Goal, block, fitting, rule, value
from .code import Break, Code, Frame, Scope, Use, bracketed, words
from .places import load, place, receiver, store
from .types import ANY, BIT, NEVER, NOTHING, SYMBOL, TEXT, Type
from .values import Record, Value, known, to_text


def condition(node: tree.Expression, scope: Scope) -> Code:
    """A `bit!`, or a look-up in a map."""
    require(not isinstance(node, tree.Paren), "what parentheses do to a look-up is unspecified")
    name, path = "", node
    if isinstance(node, tree.Assign) and not node.target.steps:
        name, path = node.target.head, node.value
    if not isinstance(path, tree.Path) or not (entry := place(path, scope)).is_entry:
        return fitting(node, scope, BIT)
    target = receiver(name, entry.type, scope) if name else None

    def run(frame: Frame) -> bool:
        entries, key = entry.locate(frame)
        if entries.identity(key) not in entries.pairs:
            return False
        if target:
            store(*target.locate(frame), load(entries, key))
        return load(entries, key) is not False

    return Code(words(name and f"{name}:", entry.text), BIT, run)


def logic(word: str, items: tree.Block, scope: Scope) -> Code:
    conditions, decide = [condition(it, scope) for it in items], any if word == "any" else all
    text = words(word, bracketed(conditions))
    return Code(text, BIT, lambda frame: decide(it.run(frame) for it in conditions))


def joined(branches: list[Code], scope: Scope, goal: Goal) -> tuple[Type, list[Code]]:
    if goal.use == Use.VALUE:
        return scope.unify(branches)
    return NEVER if all(it.type == NEVER for it in branches) else NOTHING, branches


@rule
def parenthesized(node: tree.Paren, scope: Scope, goal: Goal) -> Code:
    require(node.body, "parentheses are not empty")
    return block(node.body, scope, goal, "()")


@rule
def either(node: tree.Either, scope: Scope, goal: Goal) -> Code:
    test = condition(node.condition, scope)
    if node.otherwise is None:
        body = block(node.then, scope, DROPPED)
        return Code(words("if", test, body), NOTHING, lambda it: test.run(it) and body.run(it))
    type, (then, otherwise) = joined(
        [block(it, scope, goal) for it in (node.then, node.otherwise)], scope, goal
    )
    text = words("either", test, then, otherwise)
    return Code(text, type, lambda frame: (then if test.run(frame) else otherwise).run(frame))


def case_type(word: str, scope: Scope) -> Type:
    return scope.universe.named(ANY if word == "any-type!" else word.removeprefix("any-")).name


def type_case(case: tree.Case, subject: Code, scope: Scope, goal: Goal) -> Code:
    """A case that names one type narrows a variable."""
    first, *others = [case_type(word, scope) for word in case.words]
    is_hidden = any(subject.text in scope.universe.named(it).properties for it in scope.clones)
    require(not is_hidden, "whether a property of a clone narrows is unspecified")
    if subject.text in scope.variables and not others and scope.universe.fits(first, subject.type):
        scope = replace(scope, narrowed=scope.narrowed | {subject.text: first})
    return block(case.body, scope, goal)


def has_type(record: Record, word: str) -> bool:
    is_heir = word.startswith("any-") and record.type.is_based_on(word.removeprefix("any-"))
    return is_heir or word in (record.type.name, "any-type!")


@rule
def switch(node: tree.Switch, scope: Scope, goal: Goal) -> Code:
    matches: Callable[[Value, str], bool]
    if node.default is None:
        word, subject, matches = "switch-type", value(node.subject, scope), has_type
        scope.universe.named(subject.type)
        bodies = [type_case(case, subject, scope, goal) for case in node.cases]
        needs_match = goal.use == Use.VALUE or (goal == ENDING and scope.making)
        last = Code("", NEVER if needs_match else NOTHING, lambda _: None)
    else:
        word, subject = "switch-symbol", fitting(node.subject, scope, SYMBOL)
        matches = lambda symbol, name: bool(known(symbol) == name)
        for name in (name for case in node.cases for name in case.words):
            scope.universe.intern(name)
        bodies = [block(case.body, scope, goal) for case in node.cases]
        last = block(node.default, scope, goal)
    type, (*bodies, last) = joined([*bodies, last], scope, goal)
    cases = list(zip(node.cases, bodies, strict=True))

    def run(frame: Frame) -> Value:
        chosen = subject.run(frame)
        for case, body in cases:
            if any(matches(chosen, name) for name in case.words):
                return body.run(frame)
        if node.default is None and last.type == NEVER:
            raise Raised(f"no case for {chosen.type.name}")
        return last.run(frame)

    listed = bracketed(words(*case.words, body) for case, body in cases)
    return Code(words(word, subject, listed, last), type, run)


@rule
def attempt(node: tree.Try, scope: Scope, goal: Goal) -> Code:
    first, world = block(node.body, scope, goal), scope.universe.world
    message = receiver(node.message, TEXT, scope)
    type, (body, handler) = joined([first, block(node.handler, scope, goal)], scope, goal)

    def run(frame: Frame) -> Value:
        try:
            return body.run(frame)
        except Raised as raised:
            world.spend()
            store(*message.locate(frame), to_text(raised.message))
        return handler.run(frame)

    return Code(words("try", body, node.message, handler), type, run)


@rule
def loop(node: tree.Loop, scope: Scope, goal: Goal) -> Code:
    start, outside = block(node.start, scope, DROPPED), replace(scope, is_in_loop=False)
    test, step = condition(node.condition, outside), block(node.step, outside, DROPPED)
    body = block(node.body, replace(scope, is_in_loop=True), DROPPED)

    def run(frame: Frame) -> None:
        start.run(frame)
        try:
            while test.run(frame):
                scope.universe.world.spend()
                body.run(frame)
                step.run(frame)
        except Break:
            pass

    if not (node.start or node.step):
        return Code(words("while", bracketed([test]), body), NOTHING, run)
    return Code(words("for", start, bracketed([test]), step, body), NOTHING, run)
