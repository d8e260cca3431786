"""Runs a command with a distccd of its own, on a free port of 127.0.0.1.

    with-distccd.py LOG COMMAND...

distcc may use that server alone, and may not compile locally in its place.
"""

import os
import socket
import subprocess
import sys
import time
from pathlib import Path

HOST = "127.0.0.1"
ATTEMPTS = 5
START_SECONDS = 60


def free_port():
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return probe.getsockname()[1]


def is_listening(server, log, port):
    """Its own log tells, since another program may have taken the port."""
    deadline = time.monotonic() + START_SECONDS
    while server.poll() is None and time.monotonic() < deadline:
        if f"listening on {HOST}:{port}" in log.read_text():
            return True
        time.sleep(0.05)
    return False


def main(log, command):
    # Started by root, it becomes a user who may not write to our TMPDIR.
    server_environment = {"PATH": os.environ["PATH"]}
    for _ in range(ATTEMPTS):
        port = free_port()
        with log.open("w") as output:
            server = subprocess.Popen(
                ["distccd", "--daemon", "--no-detach", "--jobs", "2",
                 "--listen", HOST, "--allow", HOST, "--port", str(port),
                 "--nice", "0", "--log-stderr", "--log-level", "info"],
                stdin=subprocess.DEVNULL, stdout=output, stderr=output,
                env=server_environment, start_new_session=True)
        try:
            if is_listening(server, log, port):
                return subprocess.call(command, env=dict(
                    os.environ, DISTCC_HOSTS=f"{HOST}:{port}",
                    DISTCC_FALLBACK="0", DISTCC_DIR=os.getcwd()))
        finally:
            server.terminate()
            server.wait()
    sys.exit(f"distccd did not start:\n{log.read_text()}")


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), sys.argv[2:]))
