"""Makes a random program from a seed.

The first letter of a name tells its role: `n` a size and `k` an offset, both small and never
assigned; `i` a loop's counter; `j` a cursor that moves through a sequence; `v`, `g` and `o` any
integer local, global or output; `b` a flag; `a` an array; `t` a string or buffer; `r` a plain
struct; `q` a real or a `Long`; `x` any other object or reference.
"""
