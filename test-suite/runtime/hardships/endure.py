"""Usage: endure.py FILE...

Builds a program for both Linux targets at -O0 and -O3, and puts each build through the same
hardships. The program prompts with `> `, repeats a line of input, and then does what the line says.
"""

import os
import platform
import resource
import select
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import product

PATIENCE_SECONDS = 120
# Enough for QEMU to start, and little enough to be used up quickly.
ADDRESS_SPACE = 400 << 20
FULL_DISK = b"Error: file write failed\n"

Command = list[str]


def ends_with_error(line: bytes, message: bytes, command: Command) -> None:
    """The output comes first, though it is buffered."""
    limit = partial(resource.setrlimit, resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))
    done = subprocess.run(
        command,
        input=line,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        preexec_fn=limit,
        check=False,
    )
    assert done.returncode == 1, done
    assert done.stdout.startswith(b"> " + line + b"Error: " + message), done


def on_a_full_disk(line: bytes, command: Command) -> None:
    with open("/dev/full", "wb") as full:
        done = subprocess.run(command, input=line, stdout=full, stderr=subprocess.PIPE, check=False)
    assert done.returncode == 1 and done.stderr.startswith(FULL_DISK), done


def into_a_closed_pipe(command: Command) -> None:
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe) as program:
        assert program.stdin and program.stdout and program.stderr
        program.stdin.write(b"endless\n")
        program.stdin.close()
        assert program.stdout.readline() == b"> endless\n"
        program.stdout.close()
        assert (program.stderr.read(), program.wait()) == (b"", -signal.SIGPIPE)


def expect(descriptor: int, expected: bytes) -> None:
    received = b""
    while len(received) < len(expected):
        ready, _, _ = select.select([descriptor], [], [], PATIENCE_SECONDS)
        more = os.read(descriptor, min(1000, len(expected) - len(received))) if ready else b""
        assert more, f"nothing came after {received[-40:]!r}"
        received += more
    assert received == expected, f"received {received[-40:]!r}"


def over_slow_pipes(blocks: bool, command: Command) -> None:
    """The prompt shows before any input. A read ends inside a character, and writes must wait."""
    (its_input, our_output), (our_input, its_output) = os.pipe(), os.pipe()
    os.set_blocking(its_input, blocks)
    os.set_blocking(its_output, blocks)
    line = "é123456789".encode() * 15000 + b"\n"
    with subprocess.Popen(command, stdin=its_input, stdout=its_output) as program:
        os.close(its_input)
        os.close(its_output)
        with open(our_output, "wb") as typed, open(our_input, "rb"):
            expect(our_input, b"> ")
            for part in line[:1], line[1:]:
                typed.write(part)
                typed.flush()
                time.sleep(0.02)
            typed.close()
            expect(our_input, line)
    assert program.returncode == 0


def while_signals_come(command: Command) -> None:
    over_slow_pipes(True, [*command, "interrupt"])


HARDSHIPS: list[Callable[[Command], None]] = [
    partial(ends_with_error, b"fail\n", b"as asked"),
    partial(ends_with_error, b"deep\n", b"stack overflow"),
    partial(ends_with_error, b"hoard\n", b"insufficient memory"),
    partial(on_a_full_disk, b"exit\n"),
    partial(on_a_full_disk, b"endless\n"),
    into_a_closed_pipe,
    partial(over_slow_pipes, False),
    while_signals_come,
]


def main() -> None:
    for processor, level in product(["x86_64", "aarch64"], ["-O0", "-O3"]):
        target = f"{processor}-linux-gnu"
        print(target, level, flush=True)
        build = [os.environ["LANGC"], *sys.argv[1:], "--target", target, level, "-o", "main"]
        subprocess.run(build, check=True)
        emulator = [f"qemu-{processor}", "-L", f"/usr/{target}"]
        for hardship in HARDSHIPS:
            hardship(["./main"] if processor == platform.machine() else [*emulator, "./main"])


main()
