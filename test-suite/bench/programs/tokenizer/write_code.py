"""Writes about 2 MB of made-up program text, the same each time, to the standard output."""

import random

NAMES = ["i", "x2", "total", "item_count", "next", "buffer", "Point", "read_all", "if", "return"]
SYMBOLS = ["+", "-", "*", "/", "=", "<", "(", ")", "{", "}", ",", ";"]

generator = random.Random(0)


def token() -> str:
    name, other = generator.choices(NAMES, k=2)
    number = str(generator.randrange(10 ** generator.randint(1, 8)))
    kinds = [name, generator.choice(SYMBOLS), number, f'"{name} {other}"']
    return generator.choices(kinds, weights=[8, 8, 3, 1])[0]


for line in range(55_000):
    comment = "  # " + " ".join(generator.choices(NAMES, k=4)) if line % 7 == 0 else ""
    print("    " + " ".join(token() for _ in range(generator.randint(2, 12))) + comment)
