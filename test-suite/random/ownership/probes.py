"""Statements that read and write all that a reference reaches, so that a bad one faults."""

from .lines import MARK, Block, Line
from .scope import INDEX, Place, Scope, parts
from .types import BYTE, CHAR, ITEM, LENGTH, LONG, STRING, Universe

DEPTH = "2"
"""Through how many records a probe goes."""

SURVEY = "survey"
"""The function that probes all globals."""

SUPPORT = """\
var Uint32 digest
var Uint8 turn
var Uint8 fuel(copy 60)
func start()
    digest := 0
    turn := 0
    fuel := 60
func ! report()
    sys.println(user f"{digest}")!
    start()
func note(copy Uint8 value)
    digest := (digest wraparound* 31) wraparound+ value
func note-flag(copy Bool flag)
    if flag
        note(copy 1)
func note-text(user String text)
    note(copy wraparound text.length())
    try
        text[0] := text[1]
func note-long(copy Long value)
    note(copy wraparound (value * 3) mod 251)
func flip()->(var Bool heads)
    turn wraparound+= 1
    heads := (turn mod 3) <> 0
func tired()->(var Bool is-tired)
    is-tired := fuel = 0
    fuel clamp-= 1
func ! spend()
    if tired()
        raise! "tired"
func ! fail()->(var Uint8 never)
    raise! "failed"
"""
"""The module `watch`, which all programs of a batch share. Fuel ends every recursion."""


def touches(place: Place, universe: Universe, depth: str, levels: int = 2) -> list[str]:
    type = place.holding.type
    if type in (BYTE, CHAR):
        return [f"watch.note(copy {place.text})"]
    if type == LONG:
        return [f"watch.note-long(copy {place.text})"]
    if type == STRING:
        return [f"watch.note-text(user {place.followed})"]
    is_record = type.name in universe.records
    texts = [f"{place.followed}.{universe.looker(type)}(copy {depth})"] * is_record
    # A dynamic `look` suits any object, so a field must show that the declared type is true.
    if is_record and universe.records[type.name].base:
        numbers = [part for part in parts(place, universe) if part.holding.type == BYTE]
        texts += [text for part in numbers[:1] for text in touches(part, universe, depth)]
    if type == ITEM and place.holding.is_checked:
        texts.append(f"watch.note-flag(copy {place.text}?)")
    # The method `look` of a generic type cannot see into its argument.
    if levels and type.arguments:
        for part in parts(place, universe):
            if type.name == "Array" or part.holding.type.mentions(type.arguments[0]):
                texts += touches(part, universe, depth, levels - 1)
    return texts


def probe(place: Place, universe: Universe, depth: str = DEPTH) -> Block:
    """It raises no error."""
    texts = [text.replace(INDEX, str(LENGTH - 1)) for text in touches(place, universe, depth)]
    lines = tuple(map(Line, texts))
    return (Line("try", lines),) if any(MARK in text for text in texts) else lines


def probe_all(places: list[Place], at: Scope) -> None:
    for place in places:
        at.lines += probe(place, at.universe)
