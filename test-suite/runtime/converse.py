"""Talks with a program that prompts with `> ` and repeats each line. Fails if it falls silent."""

import os
import pty
import select
import subprocess
import sys
import tty
from collections.abc import Iterator
from contextlib import contextmanager

PATIENCE_SECONDS = 60


@contextmanager
def running(stdin: int, stdout: int) -> Iterator[None]:
    with subprocess.Popen(sys.argv[1], stdin=stdin, stdout=stdout) as program:
        try:
            yield
        finally:
            program.kill()


def expect(descriptor: int, expected: bytes) -> None:
    received = b""
    while len(received) < len(expected):
        ready, _, _ = select.select([descriptor], [], [], PATIENCE_SECONDS)
        assert ready, f"still waiting after {received[-40:]!r}"
        received += os.read(descriptor, min(1000, len(expected) - len(received)))
    assert received == expected, f"received {received[-40:]!r}"


def over_pipes_that_do_not_block() -> None:
    (its_input, our_output), (our_input, its_output) = os.pipe(), os.pipe()
    os.set_blocking(its_input, False)
    os.set_blocking(its_output, False)
    with running(its_input, its_output):
        expect(our_input, b"> ")
        # More than a pipe holds, so that reads and writes come up short.
        line = b"0123456789" * 15000 + b"\n"
        os.write(our_output, line)
        expect(our_input, line + b"> ")


def on_a_terminal() -> None:
    ours, its = pty.openpty()
    tty.setraw(its)
    with running(its, its):
        expect(ours, b"> ")
        # The program never reads or ends after this line, so only its line break can show it.
        os.write(ours, b"spin\n")
        expect(ours, b"spin\n")


over_pipes_that_do_not_block()
on_a_terminal()
