"""Prints a program with hundreds of types, calls and live users, of which two go stale."""

COUNT = 200

for n in range(COUNT):
    print(f"struct Part{n}\n    owner Part{max(n - 1, 0)}? inner\n    var Uint8 value")
    print(f"func drop{n}(owner Part{n}? part)")
    print(f"func chain{n}()\n    drop{n}(owner _)\n    chain{max(n - 1, 0)}()")

print("func wide(copy Bool flag)")
for n in range(COUNT):
    print(f"    user Part{n}? u{n}")
print("    loop\n        while flag")
for n in range(COUNT):
    print(f"        flag := u{n}?")
print("        chain100()")
for n in range(101):
    if n not in (7, 100):
        print(f"        u{n} := _")
