"""A model of Lumi, written from the language's rules and sharing nothing with the compiler.

One walk over a program's tree checks it, writes its source text and builds Python closures that
compute what it must print. A tree that breaks a rule raises `Invalid`, so the generator and the
shrinker may try anything.
"""
