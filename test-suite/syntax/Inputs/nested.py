"""Writes a program for each way of nesting in each language, as deep as the argument says.

Below the limit, they are valid unless they say otherwise.
`x` is unknown at compile time, so that little is folded.
"""

import sys
from pathlib import Path

depth = int(sys.argv[1])


def nest(opening, inner="", closing="", levels=1):
    """`levels` is what one repetition adds to the depth."""
    count = depth // levels
    return opening * count + inner + closing * count


def chain(link, levels=1):
    return nest(link, levels=levels)


def stairs(header, last, indent, levels):
    """Indentation makes the text quadratic, so this stops soon after the limit."""
    lines = [header] * (min(depth, 10_100) // levels) + [last]
    return "\n".join(" " * indent * level + line for level, line in enumerate(lines))


LUMI = """\
struct Node
    owner Node? next
    var Uint32 value
func same(copy Uint32 n)->(var Uint32 result)
    result := n
main!
    var Uint32 x(copy sys.argv.length())
    var Array{256:Byte} table
    var Node node
    %s
    sys.exit(copy x band 1)!
"""
lumi = {
    "parentheses": "x := " + nest("(", "x band 3", ")"),
    "complements": "assert! " + nest("- ", "x") + " <> 7",
    "negations": "assert! " + nest("not ", "x = 0"),
    "sum": "x := wraparound x" + chain(" + x"),
    "conditions": "assert! x > 0" + chain(" and x > 0"),
    "comparisons": "assert! x" + chain(" = x"),
    "fields": "x := node" + chain(".next!", 2) + ".value",
    "indices": "x := " + nest("table[", "x band 1", "]"),
    "calls": "x := " + nest("same(copy ", "x", ")"),
    "types": "var " + nest("Array{1:", "Byte", "}") + " deep",
    "signatures": "var " + nest("Func?{(copy ", "Byte", " f)}") + " deep",
    "invalid-unclosed": "x := " + nest("(", "1"),
    "invalid-holes": "sys.print(user " + nest('f"{', "x", '}"') + ")!",
    "branches": "if x = 0" + chain("\n    else-if x = 7\n        x := 1"),
}

TYDL = (
    "import all from: (Tydl, Tydl.Data)\n%s\nMessage: Record\n  fields:\n    n: UInt8 default: X\n"
)
tydl = {
    "parentheses": "X: " + nest("(", "1", ")"),
    "lists": "X: 1\nY: " + nest("[", "1", "]"),
    "braces": "X: 1\nY: " + nest("{", "1", "}"),
    "keys": "X: 1\nY: " + nest("key: ", "1"),
    "signs": "X: " + nest("- ", "0"),
    "negations": "X: 1\nY: " + nest("not ", "true"),
    "sum": "X: 1" + chain(" + 0"),
    "powers": "X: 1" + chain(" ^ 1"),
    "conditions": "X: 1\nY: true" + chain(" and true"),
    "branches": "X: " + nest("(if false then: 0 else: ", "1", ")", 2),
    "blocks": "X: 1\n" + stairs("Y:", "1", 1, 2),
}

TOPAZ = """\
Topaz []
support: [
    same: func [n [int!] return: result [int!]] [n]
    main: func [local: x [int!] table [array of int!]] [
        table: [0 0]
        x: table/0
        %s
    ]
]
"""
topaz = {
    "parentheses": "print " + nest("(", "x", ")"),
    "sum": "print x" + chain(" + x"),
    "calls": "print " + nest("same ", "x"),
    "negations": "print " + nest("not ", "x = 0"),
    "assignments": "print " + nest("x: ", "1"),
    "indices": "print " + nest("table/(", "x", ")", 2),
    "blocks": nest("if x = 0 [", "print x", "]"),
    "branches": "print " + nest("either x = 1 [1] [", "x", "]"),
    "conditions": "print " + nest("all [x = 0 ", "true", "]"),
    "loops": nest("while [x = 0] [", "x: 1", "]"),
    "attempts": nest("try [", "print x", "] e [print e]"),
}

VERSAILLES = "def same(n: Integer): Integer = n;\nfor x from [0 .. 2] { %s; };\n"
versailles = {
    "parentheses": "yield " + nest("(", "x", ")"),
    "tuples": "yield " + nest("(x, ", "x", ")"),
    "lists": "yield " + nest("[", "x", "]"),
    "signs": "yield " + nest("- ", "x"),
    "sum": "yield x" + chain(" + x"),
    "conditions": "yield x > 0" + chain(" && x > 0"),
    "guards": "yield x" + chain(" when x < 2", 2),
    "choices": "yield " + nest("1 if x == 7 else ", "x"),
    "calls": "yield " + nest("same(", "x", ")"),
    "functions": "let f = " + nest("(_: Integer) -> ", "x"),
    "cases": "yield x" + chain(".{ case ?n => n }"),
    "patterns": "let y" + chain(" + 1") + " = x; yield y",
    "invalid-unclosed": "yield " + nest("{ return ", "x", levels=2),
    "holes": "yield " + nest("'$", "x", "$'"),
    "types": "def empty: " + nest("List(", "Integer", ")") + " = []",
    "arrows": "type Deep = " + nest("Integer -> ", "Integer"),
    "branches": nest("if x == 7 { yield 1; } else ", "{ yield x; }"),
    "blocks": "yield " + nest("{ return ", "x", "; }", 2),
    "loops": nest("for _ from [x] { ", "yield x", " }"),
}

THALES = "(def (same n) n)\n(def (main) (let ((x (arg 0))) (print %s)))\n"
thales = {
    "calls": nest("(same ", "x", ")"),
    "sum": nest("(+ x ", "x", ")"),
    "sequences": nest("(do ", "x", ")"),
    "branches": nest("(if x 1 ", "x", ")"),
    "functions": nest("(fn (y) ", "x", ")"),
    "operators": nest("(", "same", " same)"),
    "bindings": "(let (" + chain("(x (same x))") + ") x)",
    "scopes": nest("(let ((x (same x))) ", "x", ")", 2),
}

for extension, frame, shapes in [
    ("src", LUMI, lumi),
    ("td", TYDL, tydl),
    ("topaz", TOPAZ, topaz),
    ("vers", VERSAILLES, versailles),
    ("zz", THALES, thales),
]:
    for name, text in shapes.items():
        Path(f"{name}.{extension}").write_text(frame % text)
