"""The command, as the wheel installs it."""

import os
import signal
import subprocess
import sys

import pytest

COMMAND = [sys.executable, "-m", "minwise"]
unix = pytest.mark.skipif(sys.platform != "linux", reason="needs signals, and names of any bytes")


def run(*arguments, **options):
    return subprocess.run([*COMMAND, *arguments], capture_output=True, timeout=60, **options)


def test_output_and_exit_statuses():
    counted = run("count", "-", input=b"a\nb\na\n")
    assert (counted.returncode, counted.stderr) == (0, b"") and b"2" in counted.stdout.split()
    assert run("count", "no such file").returncode == 1
    misused = run("count", "--no-such-flag")
    assert misused.returncode == 2 and b"Usage: minwise count" in misused.stderr


@unix
def test_an_argument_need_not_be_utf8(tmp_path):
    path = os.fsencode(tmp_path) + b"/caf\xe9"
    with open(path, "wb") as file:
        file.write(b"a\nb\nc\n")
    assert b"3" in run("count", path).stdout.split()


@unix
def test_a_closed_pipe_is_no_error():
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as pipe:
        done = subprocess.run(
            [*COMMAND, "count", "-"], input=b"a\n", stdout=pipe, stderr=subprocess.PIPE, timeout=60
        )
    assert (done.returncode, done.stderr) == (0, b"")


@unix
def test_an_interrupt_ends_it_at_once(tmp_path):
    with subprocess.Popen(
        [*COMMAND, "sketch", "-", "-o", tmp_path / "out.mws"],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        # A shell starts a job in the background with interrupts ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        # This is more than a pipe holds, so once it is written the command is reading.
        child.stdin.write(b"line\n" * 2**20)
        child.stdin.flush()
        child.send_signal(signal.SIGINT)
        assert child.wait(60) in (-signal.SIGINT, 128 + signal.SIGINT)
        assert child.stderr.read() == b""
    assert list(tmp_path.iterdir()) == []
