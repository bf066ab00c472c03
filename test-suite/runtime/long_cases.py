"""Usage: long_cases.py input|output

Prints pairs of numbers around the edges of a word, or what `long.src` should make of them.
"""

import sys

MAGNITUDES = [0, 1, 7, 2**31, 2**63 - 1, 2**63, 2**63 + 1, 2**64 - 1, 2**64, 2**64 + 1, 3**90]
NUMBERS = sorted({sign * magnitude for magnitude in MAGNITUDES for sign in (1, -1)})


def results(a: int, b: int) -> str:
    division = f" {a // b} {a % b}" if b else ""
    clamped = min(max(a, 0), 2**64 - 1)
    order = f"{a < b} {a == b}".lower()
    return f"{a + b} {a - b} {a * b} {a * a} {order} {a:020x} {clamped} {a % 2**64}{division}"


for left in NUMBERS:
    for right in NUMBERS:
        print(f"{left}\n{right}" if sys.argv[1] == "input" else results(left, right))
