"""Blocks and control flow, and the way of facts through them."""

from collections.abc import Iterator

from runner.mode import Invalid, require

from . import calls, declarations, effects, lifetimes, loops, probe, tree
from .conditions import condition, narrow
from .expressions import number
from .machine import NOT_TRUE, Frame, Holdings, Raised, Signal, Step
from .ranges import spanning
from .scope import Facts, Scope, join


def block(nodes: tree.Block, scope: Scope) -> Step:
    unit, machine, holdings = scope.unit, scope.unit.machine, scope.unit.holdings
    steps = [(next_line(node, scope), statement(node, scope)) for node in nodes]

    def run(frame: Frame) -> Signal | None:
        machine.spend(len(steps) or 1)
        for line, step in steps:
            try:
                if signal := step(frame):
                    return signal
            except Raised as error:
                error.line = error.line or line
                raise
        return None

    def run_and_destroy(frame: Frame) -> Signal | None:
        machine.blocks.append(Holdings([], []))
        try:
            signal = run(frame)
        except Raised:
            lifetimes.leave_block(unit)
            raise
        lifetimes.leave_block(unit)
        return signal

    return run_and_destroy if unit.holdings > holdings and scope.depth else run


def next_line(node: tree.Statement, scope: Scope) -> int:
    """The line that a traceback will give for this statement, which is about to be written."""
    return len(scope.unit.lines) + (2 if isinstance(node, tree.IndirectCall) else 1)


def statement(node: tree.Statement, scope: Scope) -> Step:
    require(scope.arrives, "the statement cannot be reached")
    step = any_statement(node, scope)
    scope.flow.end_statement(node)
    return step


def any_statement(node: tree.Statement, scope: Scope) -> Step:
    match node:
        case tree.Declare():
            step = declarations.declare(node, scope)
            scope.facts = scope.without(effects.assigned_by(node))
            return step
        case tree.NewArray():
            return declarations.new_array(node, scope)
        case tree.Show():
            return probe.show(node, scope)
        case tree.Digest():
            return probe.digest(node, scope)
        case tree.Nested(body):
            scope.emit("block")
            inner = scope.nested()
            step = block(body, inner)
            scope.continue_from([inner.outcome()])
            return step
        case tree.Fill():
            return probe.fill(node, scope)
        case tree.If():
            return if_statement(node, scope)
        case tree.Loop():
            return loop(node, scope)
        case tree.Switch():
            return switch(node, scope)
        case tree.Try():
            return try_statement(node, scope)
        case tree.IfError():
            return if_error(node, scope)
        case tree.While():
            return while_statement(node, scope)
        case tree.Assert():
            return assertion(node, scope)
        case tree.Jump():
            return jump(node, scope)
        case tree.Raise():
            return raise_statement(node, scope)
        case tree.IndirectCall():
            return indirect_call(node, scope)
    text, step = effects.simple(node, scope)
    scope.emit(text)
    return step


def assigned_in(nodes: tree.Block) -> Iterator[str]:
    for node in nodes:
        yield from effects.assigned_by(node)
        for inner in blocks_of(node):
            yield from assigned_in(inner)


def blocks_of(node: tree.Statement) -> list[tree.Block]:
    match node:
        case tree.If(_, then, otherwise):
            return [then, otherwise]
        case tree.Switch(_, cases, default):
            return [*(case.body for case in cases), default]
        case tree.Loop(_, body) | tree.Nested(body):
            return [body]
        case tree.Try(body, _, handler):
            return [body, handler]
        case tree.IfError(attempt, failed, passed):
            return [(attempt,), failed, passed]
    return []


def last_arm(keyword: str, nodes: tree.Block, scope: Scope, inner: Scope) -> Step:
    """An `else` or `default` block, which is left out if it is empty."""
    if nodes:
        scope.emit(keyword)
    return block(nodes, inner)


def if_statement(node: tree.If, scope: Scope) -> Step:
    test = condition(node.condition, scope)
    scope.emit(f"if {test.text}")
    scope.flow.end_statement(node.condition)
    first, second = scope.nested(test.when_true), scope.nested(test.when_false)
    then, otherwise = block(node.then, first), last_arm("else", node.otherwise, scope, second)
    scope.continue_from([first.outcome(), second.outcome()])
    return lambda frame: then(frame) if test.run(frame) else otherwise(frame)


def switch(node: tree.Switch, scope: Scope) -> Step:
    subject = number(node.subject, scope)
    values = [value for case in node.cases for value in case.values]
    require(values and all(map(subject.ranges.declared.has, values)), "a case cannot match")
    require(len(set(values)) == len(values), "two cases are equal")
    require(node.default or not node.cases[-1].falls_through, "the last block falls through")
    scope.emit(f"switch {subject.text}")
    scope.flow.end_statement(node.subject)
    arms: list[Step] = []
    outcomes: list[Facts | None] = []
    fallen: Facts | None = None
    for case in node.cases:
        scope.emit(f"case {', '.join(map(str, case.values))}")
        inner = scope.nested(
            join([narrow(scope.facts, subject, spanning(*case.values), scope), fallen])
        )
        arms.append(block(case.body, inner))
        if case.falls_through:
            require(inner.arrives, "`fallthrough` cannot be reached")
            inner.emit("fallthrough")
        fallen = inner.facts if case.falls_through else None
        outcomes.append(None if case.falls_through else inner.outcome())
    inner = scope.nested(join([scope.facts, fallen]))
    default = last_arm("default", node.default, scope, inner)
    scope.continue_from([*outcomes, inner.outcome()])

    def run(frame: Frame) -> Signal | None:
        value, entered = subject.run(frame), False
        for case, arm in zip(node.cases, arms, strict=True):
            entered = entered or value in case.values
            if entered and ((signal := arm(frame)) or not case.falls_through):
                return signal
        return default(frame)

    return run


def loop(node: tree.Loop, scope: Scope) -> Step:
    assigned = set(assigned_in(node.body))
    inner, rounds = loops.enter(node.header, scope, assigned)
    scope.flow.end_statement(node.header)
    before = scope.flow.copy()
    body = block(node.body, inner)
    scope.flow.end_loop(before, scope.variables)
    if isinstance(node.header, tree.Each):
        require(scope.flow.deletions == before.deletions, "the sequence could be destroyed")
    if isinstance(node.header, tree.Open):
        require(inner.loop_exits, "a `loop` needs a way out")
        scope.continue_from(inner.loop_exits or [])
    else:
        scope.facts = scope.without(assigned)

    def run(frame: Frame) -> Signal | None:
        for _ in rounds(frame):
            signal = body(frame)
            if signal is Signal.RETURN:
                return signal
            if signal is Signal.BREAK:
                break
        return None

    return run


def loop_exits(scope: Scope) -> list[Facts]:
    if scope.loop_exits is None:
        raise Invalid("not in a loop")
    return scope.loop_exits


def while_statement(node: tree.While, scope: Scope) -> Step:
    test = condition(node.condition, scope)
    scope.emit(f"while {test.text}")
    loop_exits(scope).append(test.when_false)
    scope.facts = test.when_true
    return lambda frame: None if test.run(frame) else Signal.BREAK


def jump(node: tree.Jump, scope: Scope) -> Step:
    signal = Signal(node.keyword)
    if signal is not Signal.RETURN:
        loop_exits(scope).extend([scope.facts] if signal is Signal.BREAK else [])
    else:
        scope.flow.leave()
    scope.emit(node.keyword)
    scope.arrives = False
    return lambda _: signal


def assertion(node: tree.Assert, scope: Scope) -> Step:
    test = condition(node.condition, scope)
    scope.emit(f"assert{scope.mark(NOT_TRUE)} {test.text}")
    scope.facts = test.when_true

    def run(frame: Frame) -> None:
        if not test.run(frame):
            raise Raised(NOT_TRUE)

    return run


def raise_statement(node: tree.Raise, scope: Scope) -> Step:
    scope.emit(f'raise{scope.mark(node.message)} "{node.message}"')
    scope.arrives = False

    def run(_: Frame) -> None:
        raise Raised(node.message)

    return run


def try_statement(node: tree.Try, scope: Scope) -> Step:
    require(node.body and (node.message or not node.handler), "a block is missing")
    scope.emit("try")
    tried, caught = scope.handling(), scope.nested(scope.without(assigned_in(node.body)))
    body = block(node.body, tried)
    if node.message:
        scope.emit(f"catch {node.message}")
        caught.emit(f"probe.say(user {node.message})")
    handler = block(node.handler, caught)
    scope.continue_from([tried.outcome(), caught.outcome()])
    output = scope.unit.machine.output

    def run(frame: Frame) -> Signal | None:
        try:
            return body(frame)
        except Raised as error:
            output.extend([error.message] if node.message else [])
        return handler(frame)

    return run


def if_error(node: tree.IfError, scope: Scope) -> Step:
    require(node.failed, "the block for the error is empty")
    tried = scope.handling()
    text, attempt = effects.simple(node.statement, tried)
    scope.emit(f"if-error {text}")
    scope.flow.end_statement(node.statement)
    first, second = scope.nested(tried.facts), scope.nested(tried.facts)
    failed, passed = block(node.failed, first), last_arm("else", node.passed, scope, second)
    scope.continue_from([first.outcome(), second.outcome()])

    def run(frame: Frame) -> Signal | None:
        try:
            attempt(frame)
        except Raised:
            return failed(frame)
        return passed(frame)

    return run


def indirect_call(node: tree.IndirectCall, scope: Scope) -> Step:
    function = calls.named(node.call, scope)
    type = f"Func{{{':' * function.raises}{calls.signature(function)}}}"
    scope.emit(f"var {type} {node.variable}(copy {function.name})")
    text, step = effects.call_statement(node.call, scope, via=node.variable)
    scope.emit(text)
    scope.facts = scope.without(effects.assigned_by(node))
    return step
