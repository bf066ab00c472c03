"""Lumi programs that are written without knowing whether the rules of ownership allow them.

The generator knows types, but nothing of moves, loans or stale references. It takes references to
an object, does something to that object, and then uses every reference. `repair` drops the lines
that langc refuses, so what is left is as much as langc allows, and must run without a fault.
"""
