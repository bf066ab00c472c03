"""All that the files of a program share: types, functions, actions, tables and symbols."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from guest.outcome import Raised, World
from runner.mode import require

from . import tree
from .types import ANY, CARRIED, CARRIERS, NEVER, SYMBOL, Type, is_topaz, settled
from .values import Datatype, Record, Routine, Value, known, to_text, unwrapped


@dataclass
class Action:
    """An action, or a native."""

    name: str
    parameters: tuple[tree.Port, ...]
    results: tuple[tree.Port, ...]
    native: Routine | None = None

    @property
    def mandatory(self) -> int:
        return sum(not port.is_option for port in self.parameters)

    @property
    def result_types(self) -> tuple[Type, ...]:
        """As a caller sees them."""
        return tuple(map(seen_as, self.results))


def allowed(port: tree.Port) -> list[Type]:
    return [CARRIERS.get(type, type) for type in port.types] or [ANY]


def seen_as(port: tree.Port) -> Type:
    first, *others = allowed(port)
    return ANY if others else CARRIED.get(first, first)


def variable_type(port: tree.Port) -> Type:
    return port.types[0] if len(port.types) == 1 else ANY


@dataclass
class Universe:
    world: World = field(default_factory=World)
    types: dict[str, Datatype] = field(default_factory=dict)
    functions: dict[str, Routine] = field(default_factory=dict)
    actions: dict[str, Action] = field(default_factory=dict)
    tables: dict[str, Record] = field(default_factory=dict)
    spellings: dict[str, list[str]] = field(default_factory=dict)
    """For each symbol, which the model keeps as its word in lower case."""
    datatypes: dict[str, Record] = field(default_factory=dict)

    def named(self, type: Type) -> Datatype:
        require(type in self.types, "a Topaz type is needed")
        return self.types[str(type)]

    def check(self, type: Type) -> Type:
        if isinstance(type, str):
            require(type in self.types or not is_topaz(type), "the type must be known")
        else:
            for part in vars(type).values():
                self.check(part)
        return type

    def fits(self, type: Type, place: Type) -> bool:
        return type in (place, NEVER) or (is_topaz(type) and self.named(type).is_based_on(place))

    def common_base(self, first: Type, second: Type) -> Type:
        return next(it.name for it in self.named(first).lineage() if self.fits(second, it.name))

    def intern(self, text: str) -> tuple[str, int]:
        spellings = self.spellings.setdefault(text.lower(), [])
        spellings += [text] * (text not in spellings)
        return text.lower(), spellings.index(text)

    def spell(self, symbol: str, spelling: int = 0) -> list[int]:
        spellings = self.spellings[known(symbol)]
        if not 0 <= spelling < len(spellings):
            raise Raised("index out of range")
        return to_text(spellings[spelling])

    def type_of(self, record: Record) -> Record:
        name = record.type.name
        return self.datatypes.setdefault(name, self.types["datatype!"].new({"name": name}))

    def maker(self, type: Type) -> Routine:
        return self.named(type).find("make") or Routine({}, (), lambda arguments: [{}])

    def make(self, type: Type, arguments: list[Value]) -> Record:
        """A maker gives the properties that it sets."""
        return self.named(type).new(self.maker(type).run(arguments)[0])

    def carrier(self, type: Type) -> Type:
        carrier = "word!" if type == SYMBOL else CARRIERS.get(settled(type), type)
        require(is_topaz(carrier), "the type has no carrier")
        return carrier

    def wrapped(self, value: Value, type: Type) -> Record:
        return value if isinstance(value, Record) else self.make(self.carrier(type), [value])

    def default(self, port: tree.Port) -> Record:
        if port.default:
            value = port.default.value
            return self.wrapped(
                to_text(value) if isinstance(value, str) else value, port.default.type
            )
        return self.make("logic!", [False]) if "logic!" in allowed(port) else self.make("none!", [])

    def perform(self, action: Action, arguments: Sequence[Record]) -> list[Value]:
        """Takes a wrapped argument for each parameter."""
        for port, argument in zip(action.parameters, arguments, strict=True):
            accept(action.name, port.name, argument, allowed(port))
        if not (routine := action.native or arguments[0].type.find(action.name)):
            raise Raised(f"{arguments[0].type.name} has no action {action.name}")
        positions = {port.name: n for n, port in enumerate(action.parameters)}
        taken = []
        for index, (name, type) in enumerate(routine.parameters.items()):
            position = index if index < action.mandatory else positions[name]
            taken.append(
                received(action.name, action.parameters[position].name, arguments[position], type)
            )
        results = []
        for port, value, type in zip(
            action.results, routine.run(taken), routine.results, strict=True
        ):
            record = self.wrapped(value, type)
            if not any(map(record.type.is_based_on, allowed(port))):
                raise Raised(f"{action.name} cannot return {record.type.name}")
            results.append(record if is_topaz(seen_as(port)) else unwrapped(record, seen_as(port)))
        return results

    def mold(self, record: Record) -> list[int]:
        self.world.spend()
        return list(self.perform(self.actions["mold"], [record])[0])


def accept(callee: str, parameter: str, argument: Record, types: Sequence[Type]) -> None:
    if not any(map(argument.type.is_based_on, types)):
        raise Raised(f"{callee} does not accept {argument.type.name} for {parameter}")


def received(callee: str, parameter: str, argument: Record, type: Type) -> Value:
    """The argument, checked against a Topaz type or converted to any other."""
    if not is_topaz(type):
        return unwrapped(argument, type)
    accept(callee, parameter, argument, [type])
    return argument
