"""Writes about 10 MB of made-up words, the same each time, to the standard output."""

import random
import string

generator = random.Random(0)
words = [
    "".join(generator.choices(string.ascii_lowercase, k=generator.randint(1, 10)))
    for _ in range(5000)
]
for _ in range(200_000):
    indentation = "\t" * generator.randint(0, 2)
    print(indentation + " ".join(generator.choices(words, k=generator.randint(0, 15))))
