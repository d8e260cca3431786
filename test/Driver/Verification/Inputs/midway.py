"""Disturbs `heapmend repair a.c --verify` while its command runs on patches.

    midway.py ACTION...

An action is `SIGNAL:heapmend`, `SIGNAL:group` or `SIGNAL:watchdog`;
`sh:COMMAND`; `queue:ARGUMENTS` for a second heapmend, which must wait; or
`release`, which lets the command finish. Every step waits for an event, never
for a time.
"""

import os
import shlex
import signal
import subprocess
import sys

# Each of its processes holds the pipe `alive`. One has a group of its own.
COMMAND = """
../frees a || exit 0
exec 3> ../alive 4<> ../gate
if [ -n "$OFFSPRING" ]; then
  python3 -c 'if True:
    import os, signal, sys
    os.setpgid(0, 0)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    os.write(3, sys.argv[1].encode() + b"\\n")
    signal.pause()' $PPID &
else
  echo $PPID >&3
fi
read -r _ <&4
"""

for name in ("../alive", "../gate"):
    if not os.path.exists(name):
        os.mkfifo(name)
for number in (signal.SIGINT, signal.SIGHUP):
    signal.signal(number, signal.SIG_DFL)
run = subprocess.Popen(
    ["heapmend", "repair", "a.c", "--quiet", "--verify", COMMAND],
    stdout=subprocess.PIPE, stderr=subprocess.STDOUT, start_new_session=True)
alive = open("../alive")
targets = {"heapmend": run.pid, "group": -run.pid,
           "watchdog": int(alive.readline())}
queued = []
for action in sys.argv[1:]:
    verb, _, rest = action.partition(":")
    if verb == "sh":
        subprocess.run(rest, shell=True, check=True)
    elif verb == "queue":
        queued.append(subprocess.Popen(
            ["heapmend", *shlex.split(rest)], bufsize=0,
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT))
        print("queued:", queued[-1].stdout.readline().decode(), end="")
    elif verb == "release":
        with open("../gate", "w") as gate:
            gate.write("\n")
    else:
        os.kill(targets[rest], signal.Signals["SIG" + verb])
print("status", run.wait())
with open("a.c", "rb") as now, open("../original.c", "rb") as original:
    print("at its end:", "same" if now.read() == original.read() else "other")
# The watchdog holds the output until it is done.
print(run.stdout.read().decode(), end="")
alive.read()
print("the command has ended")
for other in queued:
    print(other.stdout.read().decode(), end="")
    print("queued status", other.wait())
