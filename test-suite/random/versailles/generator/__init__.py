"""Makes well-typed trees from a seed, from the type that is wanted down to the leaves.

Each statement of a file is run as soon as it is made, and made anew if the model refuses it.
"""
