"""A model of Versailles, after its manual.

Every expression of the `tree` carries its type. `rules` checks scopes and linearity, `source` writes
the text, `machine` runs it, and `boundary` does the same for the calls of a Lumi program.
"""
