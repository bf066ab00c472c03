"""The types, actions and functions that every program has."""

from collections.abc import Callable
from functools import partial

from guest.outcome import Raised
from runner.mode import Invalid

from .tree import Port
from .types import (
    ANY,
    BIT,
    BYTES,
    CARRIERS,
    CHAR,
    I16,
    I32,
    INT,
    INTEGERS,
    REAL,
    SYMBOL,
    TEXT,
    Array,
    Map,
    Type,
)
from .universe import Action, Universe
from .values import (
    Datatype,
    Record,
    Routine,
    Value,
    checked,
    converted,
    from_text,
    in_range,
    known,
    present,
    short,
    to_text,
    unwrapped,
    written,
)

PROPERTIES: dict[str, dict[str, Type]] = {
    **{carrier: {"value": bare} for bare, carrier in CARRIERS.items()},
    "none!": {},
    "word!": {"symbol": SYMBOL, "spelling": I16},
    "block!": {"values": Array(ANY), "pos": INT},
    "context!": {"words": Map(SYMBOL, ANY)},
    "datatype!": {"name": SYMBOL},
}


def quoted(text: str) -> str:
    return '"' + text.translate({10: "^/", 9: "^-", 34: '^"', 94: "^^"}) + '"'


def molded_carrier(bare: Type, record: Record) -> list[int]:
    value = record.fields["value"]
    if bare == BYTES:
        return to_text(f"#{{{bytes(value).hex().upper()}}}")
    text = written(value, bare)
    return short(to_text("#" * (bare == CHAR) + quoted(text) if bare in (TEXT, CHAR) else text))


def molded_block(universe: Universe, block: Record) -> list[int]:
    """It looks at the block anew for each value, since molding one can change it."""
    pieces, index = [], block.fields["pos"]
    while index < len(block.fields["values"]):
        in_range(index >= 0)
        separator = " " * (index > block.fields["pos"])
        pieces += [separator, from_text(universe.mold(present(block.fields["values"][index])))]
        index += 1
    return short(to_text(f"[{''.join(pieces)}]"))


def unary(result: Type, compute: Callable[[Record], Value]) -> Routine:
    return Routine({"it": ANY}, (result,), lambda arguments: [compute(arguments[0])])


def setter(name: str, type: Type) -> Routine:
    return Routine({name: type}, (), lambda arguments: [{name: arguments[0]}])


def carried_as(bare: Type, target: Type, record: Record) -> Value:
    return converted(record.fields["value"], bare, target)


def number_of_symbol(word: Record) -> Value:
    raise Invalid("the number of a symbol is unspecified")


def add_reflection(universe: Universe, type: Datatype) -> None:
    """Makes the type's reflectors its implementation of `reflect`."""

    def reflect(arguments: list[Value]) -> list[Value]:
        value, word = arguments
        if reflector := type.reflectors.get(known(word.fields["symbol"])):
            return [universe.wrapped(reflector.run([value])[0], reflector.results[0])]
        if inherited := type.base and type.base.find("reflect"):
            return inherited.run(arguments)
        raise Raised(f"{value.type.name} has no reflector {from_text(unwrapped(word, TEXT))}")

    type.routines["reflect"] = Routine({"it": ANY, "field": "word!"}, (ANY,), reflect)


def new_universe() -> Universe:
    universe = Universe()
    types = universe.types
    types[ANY] = Datatype(ANY, None, {})
    types |= {name: Datatype(name, types[ANY], it) for name, it in PROPERTIES.items()}
    for bare, carrier in CARRIERS.items():
        targets = (*INTEGERS, REAL) if bare == INT else (bare,)
        types[carrier].routines |= {it: unary(it, partial(carried_as, bare, it)) for it in targets}
        types[carrier].routines["make"] = setter("value", bare)
        types[carrier].routines["mold"] = unary(TEXT, partial(molded_carrier, bare))
    spelled = unary(TEXT, lambda it: universe.spell(it.fields["symbol"], it.fields["spelling"]))
    types["word!"].routines |= {"make": setter("symbol", SYMBOL), "mold": spelled, TEXT: spelled}
    types["word!"].routines[I32] = unary(I32, number_of_symbol)
    types["none!"].routines[BIT] = unary(BIT, lambda it: False)
    types["none!"].routines["mold"] = unary(TEXT, lambda it: to_text("none"))
    types["block!"].routines["mold"] = unary(TEXT, partial(molded_block, universe))
    types["datatype!"].routines["mold"] = unary(TEXT, lambda it: universe.spell(it.fields["name"]))
    lengths: dict[str, Callable[[Record], int]] = {
        "string!": lambda it: len(it.fields["value"]),
        "block!": lambda it: max(0, checked(len(it.fields["values"]) - it.fields["pos"], INT)),
    }
    for name, length in lengths.items():
        types[name].reflectors["length"] = unary(INT, length)
        add_reflection(universe, types[name])
    for word in (*types, "length"):
        universe.intern(word)
    declare_names(universe)
    return universe


def declare_names(universe: Universe) -> None:
    value, field = Port("value", ()), Port("field", ("word!",))
    universe.actions = {
        "mold": Action("mold", (value,), (Port("text", ("string!",)),)),
        "reflect": Action("reflect", (value, field), (Port("result", ()),)),
    }
    universe.functions = {
        "none": Routine({}, (ANY,), lambda _: [universe.make("none!", [])]),
        "str-to-symbol": Routine(
            {"text": TEXT}, (SYMBOL, I16), lambda it: [*universe.intern(from_text(it[0]))]
        ),
        "symbol-to-str": Routine(
            {"symbol": SYMBOL, "spelling": I16}, (TEXT,), lambda it: [universe.spell(*it)]
        ),
    }


# They do what the prelude's do, but number the symbols in another way.
OWN_SYMBOLS = """\
interned: [numbers: map from str! to i32! spellings: map from i32! to array of str!]
support: [
    str-to-symbol: func [text [str!] return: symbol [i32!] spelling [i16!]] [
        if not symbol: interned/numbers/(lowercase text) [
            symbol: 1000 - (7 * length-of interned/numbers)
            interned/numbers/(lowercase text): symbol
            interned/spellings/(symbol): []
        ]
        all-known: interned/spellings/(symbol)
        while [all [spelling < length-of all-known all-known/(spelling) <> text]] [inc spelling]
        all-known/(spelling): rejoin [text]
    ]
    symbol-to-str: func [symbol [i32!] spelling [i16!] return: text [str!]] [
        rejoin [interned/spellings/(symbol)/(spelling)]
    ]
]
"""
