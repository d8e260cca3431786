"""Opens a page in headless Chromium, runs a script, and prints what it says.

    browse.py PAGE SCRIPT

The script is the body of an async function, and may use the helpers in RUNNER.
"""

import base64
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

RUNNER = """
<script>
addEventListener("load", async () => {
  const lines = [];
  const say = (...words) => lines.push(words.join(" "));
  const visible = (selector) => [...document.querySelectorAll(selector)]
      .filter((node) => node.getClientRects().length > 0);
  const texts = (selector) => visible(selector).map((one) => one.textContent);
  const fill = (id, value) => {
    const field = document.getElementById(id);
    field.value = value;
    field.dispatchEvent(new Event("input", { bubbles: true }));
  };
  const follow = (link) => new Promise((done) => {
    addEventListener("hashchange", done, { once: true });
    link.click();
  });
  try {
    %s
  } catch (error) {
    say("error:", error);
  }
  const bytes = new TextEncoder().encode(lines.join("\\n"));
  document.body.dataset.said = btoa(String.fromCharCode(...bytes));
});
</script>
"""
FLAGS = [
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
    "--disable-background-networking", "--disable-component-update",
    "--disable-sync", "--window-size=1400,900", "--virtual-time-budget=10000",
    "--dump-dom",
]


def main():
    page, script = map(Path, sys.argv[1:])
    copy = page.with_suffix(".driven.html").resolve()
    copy.write_bytes(
        page.read_bytes() + RUNNER.encode() % script.read_bytes())
    # Chromium does not start as root with its sandbox on.
    sandbox = ["--no-sandbox"] if os.geteuid() == 0 else []
    with tempfile.TemporaryDirectory() as profile:
        dom = subprocess.check_output(
            ["chromium", *FLAGS, *sandbox, f"--user-data-dir={profile}",
             copy.as_uri()],
            stdin=subprocess.DEVNULL, env={**os.environ, "HOME": profile})
    said = re.search(rb'<body data-said="([^"]*)"', dom)
    if not said:
        sys.exit("the script did not run to its end")
    sys.stdout.buffer.write(base64.b64decode(said[1]) + b"\n")


if __name__ == "__main__":
    main()
