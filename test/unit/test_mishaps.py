"""What goes wrong around a command: clashing outputs, a full disk, an interruption."""

import gzip
import os
import signal
import subprocess

from support import BIN, EXAMPLES, cli, missing, write

PENDULUM = EXAMPLES / "pendulum.nt"


def swing(folder, rows):
    return write(folder, "log.csv", "t,gyro,L\n" + "".join(f"{k / 100},0,1\n" for k in range(rows)))


def test_two_outputs_cannot_share_a_file(tmp_path):
    out = tmp_path / "out"
    refusals = [
        cli("build", PENDULUM, "-o", out, "--depfile", out / "filter.c", status=1),
        cli("run", PENDULUM, swing(tmp_path, 3), "-o", out, "--plot", out, status=1),
    ]
    assert all("two outputs would go to" in refusal.err for refusal in refusals)
    assert not out.exists()


def test_a_full_disk_behind_standard_output_is_named():
    if not os.path.exists("/dev/full"):
        missing("there is no /dev/full")
    with open("/dev/full", "w") as full:
        command = [BIN / "nkf-translate", "--import-newton", PENDULUM]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1
    assert done.stderr.endswith("input or output failed: No space left on device\n")


def test_a_slow_replay_shows_progress_and_can_be_stopped(tmp_path):
    log = swing(tmp_path, 20_000)
    command = [BIN / "nkf", "run", PENDULUM, log, "--estimator=particle:count=100000"]
    with subprocess.Popen([*command, "-o", tmp_path / "out.csv"], stderr=subprocess.PIPE) as run:
        line = next(line for line in run.stderr if line.startswith(b"filtering"))
        run.send_signal(signal.SIGTERM)
    assert b"100%" not in line
    assert run.returncode == 128 + signal.SIGTERM
    assert list(tmp_path.iterdir()) == [log]


def test_an_output_may_be_compressed_or_a_descriptor(tmp_path):
    log, kept = swing(tmp_path, 3), write(tmp_path, "kept.txt", "mine\n")
    cli("run", PENDULUM, log, "-o", tmp_path / "out.csv.gz")
    table = gzip.decompress((tmp_path / "out.csv.gz").read_bytes()).decode()
    assert table.startswith("t,theta,omega")
    with kept.open("a") as stream:
        cli("run", PENDULUM, log, "-o", f"/dev/fd/{stream.fileno()}")
    assert kept.read_text() == "mine\n" + table
