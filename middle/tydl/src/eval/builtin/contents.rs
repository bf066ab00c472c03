//! What the built-in namespaces hold: entities, their attributes, units and commands.

use super::table::{Table, add_attributes};
use super::{CORE, DATA, nowhere};
use crate::eval::commands::{Builtin, Command};
use crate::eval::entity::{Entity, Known};
use crate::eval::schema::{Schema, Takes};
use crate::eval::{Class, Value};
use std::rc::Rc;

const OPERATIONS: &str = "Tydl.Operations";
const UNITS: &str = "Tydl.Units";
const ABBREVIATIONS: &str = "Tydl.Units.Abbreviations";

const STORAGE_ORDERS: &[&str] =
    &["parent", "most_significant_first", "least_significant_first", "native"];
const NUMBERINGS: &[&str] =
    &["least_significant_bit_is_0/lsb_0", "most_significant_bit_is_0/msb_0"];
const RANGE_ORDERS: &[&str] = &["most_significant_first", "least_significant_first"];
/// The words that attributes of types take. The first of each list is the default.
pub const WORDS: &[&[&str]] = &[STORAGE_ORDERS, NUMBERINGS];

const UNIT_SYMBOLS: &[(&str, &str)] = &[
    ("meters", "m"),
    ("kilometers", "km"),
    ("seconds", "s"),
    ("milliseconds", "ms"),
    ("microseconds", "us"),
    ("hertz", "Hz"),
    ("kilograms", "kg"),
    ("volts", "V"),
    ("millivolts", "mV"),
    ("amperes", "A"),
    ("watts", "W"),
    ("pascals", "Pa"),
    ("kelvins", "K"),
    ("degrees_celsius", "degC"),
    ("degrees", "deg"),
    ("radians", "rad"),
    ("percent", "pct"),
    ("revolutions_per_minute", "rpm"),
];

impl Table<'_> {
    pub fn add_all(&mut self) {
        self.entities();
        self.types();
        self.core_attributes();
        self.common_attributes();
        self.type_attributes();
        self.named_types();
        self.units();
        self.commands();
    }

    fn entities(&mut self) {
        let root = self.entities.push(Entity {
            base: None,
            class: Class::Plain,
            schema: Rc::default(),
            settings: Vec::new(),
            name: Some("Entity".into()),
            span: nowhere(),
            known: Known::default(),
        });
        self.export("Entity", Value::Entity(root));
        self.define("Callable/Callable Entity", "Entity", &[]);
        self.define_classes(
            "Callable",
            &[
                ("Directive", Class::Plain),
                ("Command", Class::Command),
                ("Parameterized/Parameterized Entity", Class::Parameterized),
            ],
        );
        self.define_classes(
            "Parameterized",
            &[("Alias", Class::Alias), ("Parameter", Class::Parameter), ("Macro", Class::Macro)],
        );
        self.define("Attribute", "Parameter", &[]);
        let shared = [
            ("Field", Class::Field),
            ("Type", Class::Type),
            ("String", Class::String),
            ("List", Class::List),
            ("Identifier", Class::Identifier),
        ];
        self.define_classes("Parameterized", &shared);
        self.namespace = DATA;
        for (name, _) in shared {
            self.export(name, Value::Entity(self.builtins.entity(name)));
        }
    }

    fn types(&mut self) {
        self.define_classes("Parameterized", &[("Layout", Class::Layout)]);
        self.define_classes(
            "Type",
            &[
                ("UInt/Unsigned Integer", Class::UInt),
                ("SInt/Int/Signed Integer", Class::SInt),
                ("Bool/Boolean/Boolean Value", Class::Bool),
                ("Float/Floating Point Value/Floating-Point Value", Class::Float),
                ("Enum/Enumeration/Enumerated", Class::Enum),
                ("Scaled/Scaled Value", Class::Scaled),
                ("Quantity/Quantified", Class::Quantity),
                ("Word-Reversed Value", Class::WordReversed),
                ("Array", Class::Array),
                ("Record", Class::Record),
                ("Tagged Union", Class::Union),
            ],
        );
        self.define_classes("UInt", &[("Word", Class::Word)]);
    }

    fn core_attributes(&mut self) {
        use Takes::*;
        let [boolean, ty, definition] = self.fitting(["Bool", "Type", "Macro"]);
        self.declare("Command", "Entity", &[("*macro", definition)]);
        self.declare("Alias", "Entity", &[("aliasee/for", Code)]);
        self.declare(
            "Parameter",
            "Entity",
            &[("type", Anything), ("positional", boolean), ("default", Code)],
        );
        self.declare("Attribute", "Parameter", &[]);
        self.declare("Macro", "Entity", &[("*parameters", CodeList), ("body/is", Code)]);
        self.declare(
            "Layout",
            "Entity",
            &[("representation/of", ty), ("locations/location/at", CodeList)],
        );
    }

    /// The attributes that every type has.
    fn common_attributes(&mut self) {
        use Takes::*;
        let [unsigned, string, layout] = self.fitting(["UInt", "String", "Layout"]);
        self.declare(
            "Type",
            "Entity",
            &[
                ("bit_transmission_order", Word(STORAGE_ORDERS)),
                ("text_format", string),
                ("description", string),
                ("layout/stored", layout),
                ("bit_range_order", Word(RANGE_ORDERS)),
                ("bit_numbering", Word(NUMBERINGS)),
                ("scalar_storage_order", Word(STORAGE_ORDERS)),
                ("max_value", OwnValue),
                ("min_value", OwnValue),
                ("range", OwnValue),
                ("default", OwnValue),
                ("value", OwnValue),
                ("bit_count/bit_width", unsigned),
            ],
        );
    }

    fn type_attributes(&mut self) {
        use Takes::*;
        let [unsigned, boolean, number, ty] = self.fitting(["UInt", "Bool", "Float", "Type"]);
        for name in ["UInt", "SInt", "Bool", "Float"] {
            self.declare(name, "Type", &[("*bit_count", unsigned)]);
        }
        let members = [
            ("default_for_spare_bit", unsigned),
            ("default_for_reserved_bit", unsigned),
            ("fields", Fields),
        ];
        self.declare("Word", "UInt", &members);
        self.declare("Record", "Type", &members);
        self.declare(
            "Enum",
            "Type",
            &[
                ("*logical_type/of", Anything),
                ("representation/as", ty),
                ("reserved", List),
                ("spare", List),
                ("choices", Choices),
            ],
        );
        self.declare(
            "Scaled",
            "Type",
            &[
                ("*representation", ty),
                ("logical_type/as", ty),
                ("offset", number),
                ("scale_factor/lsb", number),
            ],
        );
        self.declare("Quantity", "Type", &[("*numeric_type", ty), ("units", Anything)]);
        self.declare(
            "Word-Reversed Value",
            "Type",
            &[("*type", ty), ("bit_width_of_words", unsigned)],
        );
        self.declare(
            "Array",
            "Type",
            &[
                ("*element_type/of", ty),
                ("indices", Anything),
                ("first_index", unsigned),
                ("max_length", unsigned),
                ("length", Data),
            ],
        );
        self.declare("Tagged Union", "Type", &[("kinds/of", List)]);
        self.declare(
            "Field",
            "Word",
            &[
                ("*type", ty),
                ("spare", boolean),
                ("reserved", boolean),
                ("flat", boolean),
                ("hidden", boolean),
                ("if", Data),
                ("at/location/locations", Data),
            ],
        );
    }

    fn named_types(&mut self) {
        let width = |bits: u8| [("bit_count", Value::number(bits))];
        for (base, widths) in
            [("UInt", &[8, 16, 32, 64][..]), ("SInt", &[8, 16, 32, 64]), ("Float", &[32, 64])]
        {
            for &bits in widths {
                self.define(&format!("{base}{bits}"), base, &width(bits));
            }
        }
        self.define("Bit", "UInt", &width(1));
        let character = self.define("Char", "UInt", &width(8));
        self.entities[character].class = Class::Char;
        for (name, order) in
            [("Big-Endian Record", RANGE_ORDERS[0]), ("Little-Endian Record", RANGE_ORDERS[1])]
        {
            self.define(
                name,
                "Record",
                &[("scalar_storage_order", Value::Identifier(order.into()))],
            );
        }
        let word = ("type", Value::Entity(self.builtins.entity("Word")));
        for (name, flag) in [
            ("Spare Field", Some("spare")),
            ("Reserved Field", Some("reserved")),
            ("Bit Fields", None),
        ] {
            let values: Vec<_> = flag
                .map(|flag| (flag, Value::Bool(true)))
                .into_iter()
                .chain([word.clone()])
                .collect();
            let field = self.define(name, "Field", &values);
            let parameters = Rc::make_mut(&mut self.entities[field].schema).parameters.iter_mut();
            parameters.map(Rc::make_mut).for_each(|it| it.is_positional = it.name == "bit_count");
        }
    }

    fn units(&mut self) {
        self.namespace = UNITS;
        self.define("Unit", "Parameterized", &[]);
        self.declare(
            "Unit",
            "Entity",
            &[("symbol", Takes::Fitting(self.builtins.entity("String")))],
        );
        for &(name, symbol) in UNIT_SYMBOLS {
            self.namespace = UNITS;
            let unit =
                self.define(name, "Unit", &[("symbol", Value::String(symbol.as_bytes().into()))]);
            self.namespace = ABBREVIATIONS;
            self.export(symbol, Value::Entity(unit));
        }
    }

    fn commands(&mut self) {
        use Builtin::*;
        let table: [(_, _, _, &[&str]); 15] = [
            (CORE, "import", Import, &["*identifiers/identifier", "sources/source/from"]),
            (CORE, "file", File, &["namespace"]),
            (CORE, "macro", Macro, &["*parameters"]),
            (CORE, "short", Short, &["for"]),
            (CORE, "specifier", Specifier, &[]),
            (CORE, "function", Function, &["*parameters/of", "returns", "body/is"]),
            (CORE, "return", Return, &["*value"]),
            (CORE, "if", If, &["*condition", "then", "else"]),
            (CORE, "is_specified", IsSpecified, &["*name"]),
            (CORE, "extended", Extended, &[]),
            (DATA, "Expression", Expression, &["*value"]),
            (OPERATIONS, "sum", Sum, &["*values/of", "modulus/modulo"]),
            (OPERATIONS, "twos_complement", TwosComplement, &["*value/of"]),
            (OPERATIONS, "internet_checksum", InternetChecksum, &["*values/of"]),
            (
                OPERATIONS,
                "crc",
                Crc,
                &["*values/of", "polynomial", "initial", "final_xor", "reflected"],
            ),
        ];
        for (namespace, name, builtin, parameters) in table {
            let takes = |&key: &&'static str| {
                let is_list =
                    ["*identifiers", "*parameters", "*values"].iter().any(|it| key.starts_with(it));
                (key, if is_list { Takes::CodeList } else { Takes::Code })
            };
            let mut schema = Schema::default();
            add_attributes(&mut schema, &parameters.iter().map(takes).collect::<Vec<_>>());
            self.namespace = namespace;
            self.export(
                name,
                Value::Command(Rc::new(Command::Builtin(builtin, name.into(), Rc::new(schema)))),
            );
        }
    }
}
