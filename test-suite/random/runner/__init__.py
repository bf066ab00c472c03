"""What all modes share: it compiles and runs programs, judges them, and shrinks those that fail.

`mode.py` says what a mode must provide.
"""
