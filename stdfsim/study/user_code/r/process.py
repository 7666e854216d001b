"""The Rscript process, and a channel to it that no printing or reading of R code can disturb."""

import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from stdfsim.errors import InputError

_POLL_SECONDS = 0.2
# Out of reach of Ctrl-C, and a group of processes that can be ended as one.
_APART: dict[str, Any] = {
    "start_new_session": True,
    "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
}


class RError(Exception):
    """R code raised an error, or R has ended."""

    place: str | None = None


class RProcess:
    def __init__(self) -> None:
        rscript, here, token = _rscript(), Path(__file__), secrets.token_hex(16)
        self._crash: list[str] = []
        self._received = bytearray()
        self._socket: socket.socket | None = None
        # R can open neither an inherited pipe nor a named one on every system, but a socket.
        with socket.create_server(("127.0.0.1", 0)) as listener:
            folder = tempfile.mkdtemp(prefix="stdfsim-r-")
            address = f"{listener.getsockname()[1]} {token}"
            self._process = subprocess.Popen(
                [rscript, str(here.with_name("server.R"))],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                env=os.environ | {"STDFSIM_R_CHANNEL": address, "TMPDIR": folder},
                **_APART,
            )
            watchdog = [sys.executable, "-I", "-S", str(here.with_name("watchdog.py"))]
            self._watchdog = subprocess.Popen(
                [*watchdog, str(self._process.pid), folder],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                **_APART,
            )
            self._printer = threading.Thread(target=self._print, daemon=True)
            self._printer.start()
            try:
                self._socket = self._accept(listener, token.encode())
            except BaseException:
                self.stop()
                raise
        self._watchdog.poll()  # which has forked by now

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, content: bytes) -> None:
        assert self._socket
        rest = memoryview(content)
        while rest:
            rest = rest[self._patiently(self._socket.send, rest) :]

    def receive(self, size: int) -> bytearray:
        assert self._socket
        while len(self._received) < size:
            self._received += self._patiently(self._socket.recv, 1 << 16)
        content = self._received[:size]
        del self._received[:size]
        return content

    def stop(self) -> None:
        assert self._watchdog.stdin
        self._watchdog.stdin.close()
        if self._socket:
            self._socket.close()
        with suppress(subprocess.TimeoutExpired):  # a fork of this process holds the pipe open
            self._process.wait(2)
        self._process.kill()
        self._process.wait()
        self._printer.join(1)
        self._watchdog.poll()

    def _accept(self, listener: socket.socket, token: bytes) -> socket.socket:
        """The first connection that knows the token, since any user of this machine can connect."""
        listener.settimeout(_POLL_SECONDS)
        while True:
            channel, _ = self._patiently(listener.accept)
            channel.settimeout(10)
            with suppress(OSError):
                if secrets.compare_digest(channel.recv(len(token)), token):
                    channel.settimeout(_POLL_SECONDS)
                    channel.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    return channel
            channel.close()

    def _patiently(self, step: Any, *arguments: Any) -> Any:
        """Wait for as long as R lives. Its children may hold the socket open after its end."""
        while True:
            try:
                if result := step(*arguments):
                    return result
            except TimeoutError:
                if self.alive:
                    continue
            except ConnectionError:
                pass
            raise self._ended()

    def _ended(self) -> RError:
        status = None
        with suppress(subprocess.TimeoutExpired):
            status = self._process.wait(5)
        self.stop()
        if status is None:
            return RError("the code has closed the connection over which stdfsim talks to R")
        if status >= 0 and not self._crash:
            return RError(f"R quit with status {status}")
        said = ": ".join(self._crash[:2]) or signal.strsignal(-status)
        return RError(f"R crashed: {said}")

    def _print(self) -> None:
        """What R prints goes to our stderr, but for its report of a crash, which is the error."""
        assert self._process.stdout
        with self._process.stdout as output:
            while line := output.readline(1 << 16).decode(errors="replace"):
                if self._crash or line.startswith(" *** caught "):
                    self._crash += filter(None, [line.strip("* \r\n")])
                else:
                    with suppress(OSError, ValueError, AttributeError):  # nobody reads it
                        sys.stderr.write(line)


def _rscript() -> str:
    home = os.environ.get("R_HOME")
    found = shutil.which("Rscript") or (home and shutil.which("Rscript", path=Path(home, "bin")))
    if not found:
        raise InputError(
            "code in R needs Rscript, which is not on the PATH. Install R: `apt install "
            "r-base-core` on Debian or Ubuntu, `brew install r` on macOS, `conda install r-base`, "
            "or from https://www.r-project.org. If it is installed, set R_HOME to its folder."
        )
    return found
