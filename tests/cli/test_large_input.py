"""Work that is too large is estimated beforehand, and can be stopped. No test here is timed: each
of the runs that is stopped would otherwise take far longer than the tests wait."""

import math
import os
import signal
from pathlib import Path

import pytest
from engine_tools import finished_jobs, mounted, running, wait_until

ENDLESS_JOB = ("--optimizer", "pso", "--statistic", "full", "--iterations", "1e6", "--runs", 100)


@pytest.fixture
def many_pulsars(tmp_path):
    rows = (f"P{n},{2.4 * n % 6.28},{math.asin(n / 600.5 - 1)},100\n" for n in range(1, 1201))
    (tmp_path / "many.csv").write_text("name,ra_rad,dec_rad,rms_ns\n" + "".join(rows))
    return ("--array", "many.csv", "--statistic", "earth")


def cpu_seconds(process):
    fields = Path(f"/proc/{process.pid}/stat").read_text().split()
    return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")


@pytest.mark.parametrize("work", ["set-up", "job", "job on threads"])
def test_sigterm_is_heeded_in_the_middle_of_long_work(cwswarm, many_pulsars, tmp_path, work):
    options = many_pulsars if work == "set-up" else ENDLESS_JOB
    threads = 2 if work == "job on threads" else 1
    with running(cwswarm, "calibrate", *options, "--threads", threads, "--out", "a.h5") as process:
        wait_until(lambda: cpu_seconds(process) > 0.7)
        process.send_signal(signal.SIGTERM)
        _, stderr = process.communicate(timeout=30)
    assert process.returncode == 75
    assert "stopped by SIGTERM" in stderr
    assert finished_jobs(tmp_path / "a.h5") == 0


def test_max_time_ends_a_job_that_outlasts_it(cwswarm):
    command = ("calibrate", *ENDLESS_JOB, "--max-time", "0.1s", "--out", "a.h5")
    assert "stopped by --max-time" in cwswarm(*command, status=75, timeout=60).stderr


def test_check_estimates_time_memory_and_disk_and_writes_nothing(cwswarm, tmp_path):
    command = ("calibrate", "--statistic", "fp", "--realizations", 50000, "--out", "a.h5")
    estimate = cwswarm.json(*command, "--threads", 2, "--check")["estimate"]
    assert os.listdir(tmp_path) == []
    assert estimate["timed_pulsars"] == 12
    assert estimate["core_s"] == pytest.approx(estimate["setup_s"] + 50000 * estimate["job_s"])
    assert estimate["wall_s"] == pytest.approx(estimate["setup_s"] + 25000 * estimate["job_s"])
    with running(cwswarm, *command) as process:
        wait_until(lambda: finished_jobs(tmp_path / "a.h5"))
        status = Path(f"/proc/{process.pid}/status").read_text().split()
    assert 0.5 < estimate["memory_bytes"] / (1024 * int(status[status.index("VmHWM:") + 1])) < 2
    assert 1 <= estimate["disk_bytes"] / (tmp_path / "a.h5").stat().st_size < 1.1


def test_check_says_that_an_absurd_campaign_takes_years(cwswarm):
    text = cwswarm("calibrate", "--realizations", "1e13", "--keep-above", 200, "--check").stdout
    assert " yr on one core" in text
    assert "Disk: about 60 GB" in text  # six bytes for each thousand realizations


def test_check_scales_up_from_fewer_pulsars_where_all_would_take_too_long(cwswarm, many_pulsars):
    estimate = cwswarm.json("calibrate", *many_pulsars, "--check", timeout=120)["estimate"]
    assert 0 < estimate["timed_pulsars"] < 1200


@pytest.mark.parametrize(
    ("letter", "count", "limit"),
    [("1", 10**7, "1 MiB allowed"), ("1", 10**5, "at most 65536"), ("\n", 10**5, "at most 20000")],
)
def test_a_config_beyond_the_limits_is_refused_with_the_limit(
    cwswarm, tmp_path, letter, count, limit
):
    (tmp_path / "big.ini").write_text("seed = " + letter * count)
    assert limit in cwswarm.refuses("calibrate", "--config", "big.ini", "--check")


def test_without_fallocate_only_what_is_written_takes_space(cwswarm, tmp_path):
    command = ("calibrate", "--realizations", "1e10", "--keep-above", 200, "--max-time", "0.001s")
    with mounted(tmp_path, "ramfs") as disk:
        for _ in range(2):
            cwswarm(*command, "--out", disk / "a.h5", status=75)
            stat = (disk / "a.h5").stat()
            assert stat.st_blocks * 512 < stat.st_size / 2
