"""Writes a program for each way of nesting, as deep as the argument says."""

import sys
from pathlib import Path

depth = int(sys.argv[1])
statements = {
    "parentheses": "x := " + "(" * depth + "1" + ")" * depth,
    "unclosed": "x := " + "(" * depth + "1" + ")" * min(depth, 5000),
    "negations": "x := " + "- " * depth + "x",
    "sum": "x := x" + " + x" * depth,
    "conditions": "x := x" + " and x" * depth,
    "fields": "x := x" + ".next" * depth,
    "calls": "f(copy " * depth + "1" + ")" * depth,
    "types": "var " + "Array{1:" * depth + "Int" + "}" * depth + " x",
    "signatures": "var " + "Func{(copy " * depth + "Int" + " f)}" * depth + " x",
    "holes": "x := " + 'f"{' * depth + "x" + '}"' * depth,
    "branches": "if x" + "\n    else-if x\n        f()" * depth,
}
for name, statement in statements.items():
    Path(f"{name}.src").write_text(f"main\n    {statement}\n")
