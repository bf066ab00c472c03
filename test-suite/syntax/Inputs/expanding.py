"""Writes short programs that would take exponential time or memory if nothing bounded them.

Those in `refused/` are past a limit. Those in `compiled/` are valid, and must not be expanded.
"""

from pathlib import Path

ROUNDS = 60


def rounds(template, count=ROUNDS):
    """The template for each round, with `@` for its number and `#` for that of the one before."""
    lines = (template.replace("@", str(n + 1)).replace("#", str(n)) for n in range(count))
    return "\n".join(lines) + "\n"


DIGITS = "9" * 100_001
TYDL = "import all from: (Tydl, Tydl.Data)\n"
TOPAZ = "Topaz []\nsupport: [\n%s\n]\n"

refused = {
    "digits.src": f"const Int HUGE {DIGITS}\n",
    "squares.src": "const Int NUM0 3\n" + rounds("const Int NUM@ NUM# * NUM#"),
    "deep-instances.src": "struct Box{Type Item}\n    owner Box?{Box{Item}} next\nvar Box{Byte} box\n",
    "many-instances.src": "struct Fork{Uint64 NUM}\n"
    + "    owner Fork?{NUM * 2} left\n    owner Fork?{(NUM * 2) + 1} right\nvar Fork{1} fork\n",
    "digits.td": f"X: {DIGITS}\n",
    "exponent.td": "X: 1e999999999\n",
    "power.td": "X: 9 ^ 9 ^ 9 ^ 9\n",
    "squares.td": "X0: 3\n" + rounds("X@: X# * X#"),
    "macros.td": TYDL
    + "m0: macro (x) is: x\n"
    + rounds("m@: macro (x) is: m#(m#(x))")
    + "X: m60(1)\n",
    "fields.td": TYDL + "R0: Bit\n" + rounds("R@: Record fields: (a: R#, b: R#)"),
    "digits.topaz": TOPAZ % f"main: func [] [print {DIGITS}]",
    "digits.vers": f"yield {DIGITS * 100};\n",
    "exponent.vers": "yield 1p999999999;\n",
    "deep-instances.vers": "def f(A: Type)(x: A): Integer = f(List(A))([x]);\nyield f(Integer)(1);\n",
    "many-instances.vers": "def f(A: Type)(n: Integer): Integer = f(List(A))(n) + f({A,})(n);\n"
    + "yield f(Integer)(1);\n",
    "doubling-instances.vers": "def f(A: Type)(x: A): Integer = f({A, A})((x, x));\nyield f(Integer)(1);\n",
    "lists.td": "X0: [1]\n" + rounds("X@: [X#, X#]") + "Y: X60 == X60\n",
    "pairs.vers": "let x0 = 1;\n" + rounds("let x@ = (x#, x#);") + "yield x60 == x60;\n",
    "constant-pairs.vers": "def x0 = 1;\n" + rounds("def x@ = (x#, x#);") + "yield x60;\n",
    "types.vers": "type T0 = Integer;\n"
    + rounds("type T@ = {T#, T#};")
    + "def f(x: T60): T60 = x;\nyield [f];",
}

compiled = {
    "shift.src": 'main!\n    sys.println(user f"{1 shl 4000000000}")!\n',
    "exponent.src": "main\n    var Real64 r(copy 1.0e-999999999)\n",
    "long.src": f"main!\n    var Long big(copy {DIGITS[1:]})!\n",
    "structs.src": "struct Pair0\n    var Byte byte\n"
    + rounds("struct Pair@\n    var Pair# left\n    var Pair# right", 26)
    + "var Pair26 pair\nmain\n",
    "owners.src": "struct Pair0\n    owner String? text\n"
    + rounds("struct Pair@\n    var Pair# left\n    var Pair# right", 40)
    + "main!\n    new Pair40 pair!\n",
    "generics.src": "struct Pair{Type Item}\n    owner Item? left\n    owner Item? right\n"
    + "struct Leaf\n    var Byte byte\nmain\n    var "
    + "Pair{" * ROUNDS
    + "Leaf"
    + "}" * ROUNDS
    + " pair\n",
    "calls.src": "func f0(copy Uint32 n)->(var Uint32 r)\n    r := n\n"
    + rounds("func f@(copy Uint32 n)->(var Uint32 r)\n    r := f#(copy f#(copy n) xor 1)")
    + "main!\n    sys.exit(copy f60(copy sys.argv.length()) band 1)!\n",
    "calls.topaz": TOPAZ
    % (
        "f0: func [n [int!] return: r [int!]] [print n n]\n"
        + rounds("f@: func [n [int!] return: r [int!]] [f# f# n]")
        + "main: func [] [print f60 1]"
    ),
    "shift.vers": "yield 1 << 99999999999;\nyield pow(9, pow(9, pow(9, 9)));\n",
    "squares.vers": "def x0 = 3;\n" + rounds("def x@ = x# * x#;") + "yield x60;\n",
    "strings.vers": 'def x0 = "ab";\n' + rounds("def x@ = x# ++ x#;") + "yield x60;\n",
    "calls.vers": "def f0(n: Integer): Integer = n + 1;\n"
    + rounds("def f@(n: Integer): Integer = f#(f#(n));")
    + "yield f60(0);\n",
    "closures.vers": "let f0 = (n: Integer) -> n + 1;\n"
    + rounds("let f@ = (n: Integer) -> f#(f#(n));")
    + "yield f60(0);\n",
    "januses.vers": "def f0: Integer <-> Integer = n <-> n + 1;\n"
    + rounds("def f@: Integer <-> Integer = n <-> f#(f#(n));")
    + "yield ~f60(0);\n",
    "nested-januses.vers": "def f: Integer <-> Integer = n <-> "
    + "n.{ case ?n <-> " * ROUNDS
    + "n + 1"
    + " }" * ROUNDS
    + ";\nyield ~f(0);\n",
    "digits.zz": f"(def (main) (print (+ {DIGITS} 1)))\n",
    "calls.zz": "(def (f0 n) (+ n 1))\n"
    + rounds("(def (f@ n) (f# (f# n)))")
    + "(def (main) (print (f60 0)))\n",
    "clones.zz": 'cell e0 "1"\ncursor e0 -> e0\nrank d.thales-syntactic-form "literal" e0\n'
    + rounds(
        'cell e@\nrank d.thales-sequence e@ ^e# ^e#\nrank d.thales-syntactic-form "sequence" e@'
    )
    + "(def (main) (print e60))\n",
}

for folder, programs in [("refused", refused), ("compiled", compiled)]:
    Path(folder).mkdir(exist_ok=True)
    for name, text in programs.items():
        Path(folder, name).write_text(text)
