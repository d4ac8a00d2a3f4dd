"""The scheduler under mpirun, with toy jobs whose rows are known in closed form."""

import os
import pty
import re
import resource
import signal

import numpy as np
import pytest
from engine_tools import datasets, finished_jobs, rank_pids, running, send, wait_until

ENDLESS = ("jobs=200000", "sleep_us=1000", "out=toy.h5")


def toy_labels(case, realization):
    return (realization * 7919 + case * 104729 + 1) % 1000003


def check_rows(path):
    """Checks the rows that are marked done, and returns their realizations."""
    rows = datasets(path)
    done = rows["jobs/done"] == 1
    labels = toy_labels(rows["jobs/case"][done], rows["jobs/realization"][done])
    assert np.array_equal(rows["truth/label"][done], labels)
    assert np.array_equal(rows["results/toy/value"][done], np.sqrt(labels) + 1)
    assert np.array_equal(rows["results/toy/triple"][done], (labels[:, None] + 1) / [3, 4, 5])
    return rows["jobs/realization"][done]


def jobs_by_rank(run):
    return [int(count) for count in run.stdout.splitlines()[0].split()]


@pytest.mark.parametrize("ranks", [None, 1, 3])
def test_every_job_is_run_once_and_lands_in_its_row(toy, tmp_path, ranks):
    run = toy("jobs=100000,0,3,1", "out=toy.h5", ranks=ranks)
    assert list(check_rows(tmp_path / "toy.h5")) == [*range(100000), 0, 1, 2, 0]
    assert sum(jobs_by_rank(run)) == 100004
    assert os.listdir(tmp_path) == ["toy.h5"]


def test_as_many_slow_jobs_as_ranks_go_one_to_each(toy):
    assert jobs_by_rank(toy("jobs=4", "sleep_us=100000", "out=toy.h5", ranks=4)) == [1, 1, 1, 1]


def test_more_ranks_than_jobs(toy, tmp_path):
    toy("jobs=2", "out=toy.h5", ranks=5)
    assert list(check_rows(tmp_path / "toy.h5")) == [0, 1]


def test_chunks_that_are_handed_back_are_run_once(toy, tmp_path):
    # The last 40 jobs fall into a chunk that was sized for jobs that cost nothing.
    run = toy("jobs=20040", "slow_from=20000", "sleep_us=50000", "out=toy.h5", ranks=3)
    assert len(check_rows(tmp_path / "toy.h5")) == sum(jobs_by_rank(run)) == 20040


def test_without_out_rank_0_gets_the_rows_and_no_file_is_left(toy, tmp_path):
    (tmp_path / "tmp").mkdir()
    run = toy("jobs=100000", ranks=3, env={"TMPDIR": str(tmp_path / "tmp")})
    assert int(run.stdout.splitlines()[1]) == toy_labels(0, np.arange(100000)).sum()
    assert not list(tmp_path.rglob("*cwswarm*")) + list(tmp_path.rglob("*.h5"))


def test_kept_rows_are_in_job_order_and_a_full_table_loses_none(toy, tmp_path):
    expected = np.flatnonzero(toy_labels(0, np.arange(3000001)) % 100 == 0)
    job = ("jobs=3000001", "keep_one_in=100", "out=toy.h5")
    stopped = toy(*job, "capacity=5000", ranks=3, status=75)
    assert np.array_equal(check_rows(tmp_path / "toy.h5"), expected[:5000])
    assert finished_jobs(tmp_path / "toy.h5") == expected[5000]
    assert "is full" in toy.refuses(*job, "capacity=5000")

    advised = re.search(r"--keep-capacity (\d+)", stopped.stderr).group(1)
    resumed = toy(*job, f"capacity={advised}", ranks=2)
    assert np.array_equal(check_rows(tmp_path / "toy.h5"), expected)
    assert sum(jobs_by_rank(resumed)) == 3000001 - expected[5000]
    assert len(datasets(tmp_path / "toy.h5")["jobs/done"]) == len(expected)


def test_a_campaign_can_have_more_jobs_than_fit_32_bits(toy, tmp_path):
    toy(
        "jobs=5000000000",
        "keep_one_in=1000003",
        "capacity=1000",
        "max_time_ms=300",
        "out=toy.h5",
        status=75,
    )
    assert len(datasets(tmp_path / "toy.h5")["chunks/done"]) == 5000000
    assert finished_jobs(tmp_path / "toy.h5") > 0


@pytest.mark.parametrize(
    ("number", "whom"),
    [
        (signal.SIGUSR1, "alone"),
        (signal.SIGTERM, "alone"),
        (signal.SIGINT, "alone"),
        (signal.SIGUSR1, "mpirun"),
        (signal.SIGTERM, 0),
        (signal.SIGINT, 2),
    ],
)
def test_a_signal_ends_in_a_valid_file_and_status_75(toy, tmp_path, number, whom):
    with running(toy, *ENDLESS, ranks=None if whom == "alone" else 3) as process:
        wait_until(lambda: finished_jobs(tmp_path / "toy.h5"))
        send(rank_pids(process)[whom] if isinstance(whom, int) else process.pid, number)
        stdout, stderr = process.communicate(timeout=60)
    assert process.returncode == 75, stderr
    assert stderr.count("run the same command again") == 1
    jobs_run = sum(map(int, stdout.splitlines()[-2].split()))
    assert len(check_rows(tmp_path / "toy.h5")) == jobs_run
    assert os.listdir(tmp_path) == ["toy.h5"]


def test_the_shortest_time_limit_still_gets_somewhere(toy, tmp_path):
    assert "--max-time" in toy(*ENDLESS, "max_time_ms=1", ranks=2, status=75).stderr
    assert len(check_rows(tmp_path / "toy.h5")) > 0


def test_the_run_stops_before_slurms_end_time(toy, tmp_path):
    # However late this squeue is asked, too little time is left to go on.
    (tmp_path / "squeue").write_text("#!/bin/sh\necho 0:02\n")
    (tmp_path / "squeue").chmod(0o755)
    slurm = {"SLURM_JOB_ID": "1", "PATH": f"{tmp_path}:{os.environ['PATH']}"}
    assert "Slurm's time limit" in toy(*ENDLESS, env=slurm, status=75).stderr


@pytest.mark.parametrize("kept", [(), ("keep_one_in=7", "capacity=3000")], ids=["rows", "kept"])
def test_threads_stop_at_ctrl_c_and_resume_to_the_rows_of_one_thread(toy, tmp_path, kept):
    path, job = tmp_path / "toy.h5", ("jobs=20000", *kept, "out=toy.h5")
    with running(toy, *job, "threads=3", "wait_from=9000") as process:
        wait_until(lambda: finished_jobs(path))
        process.send_signal(signal.SIGINT)
        _, stderr = process.communicate(timeout=60)
    assert process.returncode == 75
    assert "stopped by SIGINT" in stderr
    saved = finished_jobs(path)
    assert 0 < saved <= 9000
    resumed = toy(*job, "threads=4")
    assert "on 4 threads" in resumed.stderr
    assert jobs_by_rank(resumed) == [20000 - saved]
    is_kept = toy_labels(0, np.arange(20000)) % (7 if kept else 1) == 0
    assert np.array_equal(check_rows(path), np.flatnonzero(is_kept))


def test_a_signal_to_one_rank_ends_the_long_jobs_of_all(toy, tmp_path):
    with running(toy, "jobs=100", "wait_from=1", "out=toy.h5", ranks=3) as process:
        wait_until(lambda: finished_jobs(tmp_path / "toy.h5"))
        send(rank_pids(process)[1], signal.SIGTERM)
        assert process.wait(timeout=60) == 75
    assert list(check_rows(tmp_path / "toy.h5")) == [0]


def test_a_second_run_is_refused_while_the_first_lives(toy, tmp_path):
    with running(toy, *ENDLESS) as first:
        wait_until(lambda: finished_jobs(tmp_path / "toy.h5"))
        (tmp_path / "link.h5").symlink_to("toy.h5")
        assert f"process {first.pid}" in toy.refuses(*ENDLESS, "out=link.h5", ranks=2)
        first.kill()
    toy(*ENDLESS, "max_time_ms=1", status=75)


@pytest.mark.parametrize("jobs_before", [0, 1000])
def test_a_kill_while_the_new_file_is_built_leaves_the_old_one(toy, tmp_path, jobs_before):
    path, staged = tmp_path / "toy.h5", tmp_path / "toy.h5.cwswarm-new"

    def killed_in_time():
        path.unlink(missing_ok=True)
        if jobs_before:
            toy(f"jobs={jobs_before}", "out=toy.h5")
        with running(toy, "jobs=10000000", "out=toy.h5", "max_time_ms=1") as process:
            wait_until(lambda: staged.exists() or process.poll() is not None, pause=0.001)
            process.kill()
        return staged.exists()

    wait_until(killed_in_time)
    assert finished_jobs(path) == jobs_before
    assert jobs_by_rank(toy("jobs=1500", "out=toy.h5")) == [1500 - jobs_before]
    assert len(check_rows(tmp_path / "toy.h5")) == 1500
    assert os.listdir(tmp_path) == ["toy.h5"]


@pytest.mark.parametrize(("ranks", "threads"), [(None, 1), (None, 3), (4, 1)])
def test_jobs_that_fail_give_one_message_and_keep_the_rest(toy, tmp_path, ranks, threads):
    failing = ("jobs=5000", "fail_from=3000", "sleep_us=1", f"threads={threads}", "out=toy.h5")
    run = toy(*failing, ranks=ranks, status=1)
    assert run.stderr.count("the toy broke") == 1
    done = check_rows(tmp_path / "toy.h5")
    assert len(done) > 0
    assert done.max() < 3000
    assert sum(jobs_by_rank(toy("jobs=5000", "out=toy.h5", ranks=2))) == 5000 - len(done)


def test_bad_input_on_one_worker_gives_one_message(toy, tmp_path):
    assert "the toy is refused" in toy.refuses(*ENDLESS, "refuse_on_rank=2", ranks=3)
    assert os.listdir(tmp_path) == []


def test_an_error_that_the_other_ranks_never_hear_of_ends_the_job(toy):
    run = toy(*ENDLESS, "throw_on_rank=1", ranks=3, status=1, timeout=60)
    assert run.stderr.count("the toy broke alone") == 1


@pytest.mark.parametrize("rank", [None, 0, 1])
def test_a_write_that_fails_ends_with_status_1_and_no_false_mark(toy, tmp_path, rank):
    path = tmp_path / "toy.h5"
    with running(toy, *ENDLESS, ranks=None if rank is None else 2) as process:
        wait_until(lambda: finished_jobs(path))
        # The done marks lie below this limit and the last column above it, as a quota may have it.
        limit = path.stat().st_size // 2
        pid = process.pid if rank is None else rank_pids(process)[rank]
        resource.prlimit(pid, resource.RLIMIT_FSIZE, (limit, limit))
        _, stderr = process.communicate(timeout=60)
    assert process.returncode == 1, stderr
    assert stderr.count("cwswarm: error: cannot write") == 1
    assert len(check_rows(path)) > 0


def test_tasks_that_each_believe_they_are_alone_are_refused(toy, tmp_path):
    step = {"SLURM_NTASKS": "4", "SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "0"}
    assert "--mpi=pmix" in toy.refuses("jobs=1", "out=toy.h5", env=step)
    assert os.listdir(tmp_path) == []
    toy("jobs=1", "out=toy.h5", env={"SLURM_NTASKS": "4", "SLURM_PROCID": "0"})  # a batch script


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_terminal_gets_a_bar_with_rate_and_time_left(toy, ranks):
    screen, terminal = pty.openpty()
    with running(toy, *ENDLESS, ranks=ranks, stderr=terminal, env={"TERM": "xterm"}):
        os.close(terminal)
        shown = b""
        while b"left" not in shown:
            shown += os.read(screen, 1000)
    os.close(screen)
    assert re.search(rb"\r\[[#.]+\] +\d+% \d+/200000 jobs, [\d.]+ jobs/s, .* left", shown)
