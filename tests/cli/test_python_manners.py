"""The package behaves as a Python library should: errors, signals, threads and processes."""

import inspect
import multiprocessing
import signal
import subprocess
import sys
import textwrap
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

cw = pytest.importorskip("cwswarm")
pytestmark = pytest.mark.filterwarnings("ignore::cwswarm.CwswarmWarning")

DAYS_OF_WORK = {"realizations": 10**6, "statistic": "full", "effort": 30}


@pytest.fixture(scope="module")
def analysis():
    return cw.Analysis(cw.simulate(snr=10), fmax="30nHz")


def run_python(code, **options):
    command = [sys.executable, "-c", textwrap.dedent(code)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **options)


@pytest.mark.parametrize(
    "keywords, message",
    [
        ({"fmax": -1}, "fmax= is '-1', outside"),
        ({"fmax": float("nan")}, "fmax= is 'nan'"),
        ({"fmax": [1e-8, 2e-8]}, "fmax= has 2 values; it takes one"),
        ({"statistic": "--best"}, "statistic= is '--best'; it must be one of"),
        ({"statistic": []}, "statistic= has 0 values"),
        ({"effort": True}, "effort= is True; it takes a number"),
        ({"vet": 2.5}, "vet= is '2.5'"),
        ({"seed": 1.5}, "seed= is '1.5'"),
        ({"threads": 0}, "threads= is '0'; it must be from 1"),
        ({"effort": 2, "particles": 9}, "effort= and particles= contradict"),
        ({"target_ra": 1}, "target_ra= and target_dec= go together"),
        ({"efort": 2}, "search has no keyword efort=; did you mean effort="),
        ({"dm_unit": "auto"}, "it belongs to read"),
    ],
)
def test_a_bad_keyword_raises_a_value_error_that_names_it(analysis, keywords, message):
    with pytest.raises(ValueError, match=message):
        analysis.search(**keywords)


def test_an_error_carries_its_keyword_and_leaves_the_users_text_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "see --fmax `fmax`"
    cw.simulate(out=folder.name)
    with pytest.raises(cw.InputError) as refusal:
        cw.simulate(out=folder.name)
    assert str(refusal.value).startswith("see --fmax `fmax` already holds files")
    assert str(refusal.value).endswith("give overwrite=True")
    assert refusal.value.setting == "overwrite"


def test_numbers_reach_the_library_whole(analysis):
    seed, effort = 2**64 - 1, np.nextafter(0.1, 1)
    settings = analysis.check("calibrate", seed=np.uint64(seed), effort=effort).settings
    assert (int(settings.seed), float(settings.effort)) == (seed, effort)
    for bad in (-1, 2**64, 10**400):
        with pytest.raises(cw.InputError, match="seed= is .* not a whole number"):
            analysis.check("calibrate", seed=bad)
    with pytest.raises(cw.InputError, match="distance= is '16.5', which has no unit"):
        cw.simulate(distance=16.5, chirp_mass=1e9)


def test_a_missing_file_with_a_name_that_is_not_utf8_raises(tmp_path):
    for call in (cw.read, cw.open):
        with pytest.raises(ValueError, match="caf"):
            call(tmp_path / "caf\udce9")


def test_signatures_list_the_keywords():
    assert {"fmax", "realizations", "out"} <= set(inspect.signature(cw.Analysis.roc).parameters)


def test_a_warning_that_is_made_an_error_comes_out_as_one():
    with warnings.catch_warnings():
        warnings.simplefilter("error", cw.CwswarmWarning)
        with pytest.raises(cw.CwswarmWarning, match="keep_above= has one level"):
            cw.Analysis(array="ipta12").calibrate(
                **DAYS_OF_WORK | {"statistic": "full,earth"}, keep_above=1
            )


class InterruptingStream:
    """Presses Ctrl-C at the first sign of progress."""

    text = ""

    def write(self, text):
        self.text += text
        if self.text == text:
            threading.Timer(0.1, signal.raise_signal, [signal.SIGINT]).start()

    def flush(self):
        pass


@pytest.mark.parametrize("in_file", [False, True])
def test_ctrl_c_keeps_the_finished_jobs(analysis, tmp_path, monkeypatch, in_file):
    monkeypatch.setattr(sys, "stderr", InterruptingStream())
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        analysis.calibrate(**DAYS_OF_WORK, out=tmp_path / "a.h5" if in_file else None)
    assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler
    assert "of 1000000 jobs" in sys.stderr.text
    kept = cw.open(tmp_path / "a.h5") if in_file else analysis.interrupted
    assert 0 < kept.finished < kept.jobs
    if 0 in kept["jobs/realization"]:
        again = analysis.calibrate(**DAYS_OF_WORK | {"realizations": 1})
        assert kept["results/full/value"][0] == again["results/full/value"][0]


def value_for(analysis, seed):
    return analysis.calibrate(realizations=4, seed=seed, threads=2)


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_processes_and_threads_give_the_bits_of_one(analysis, method):
    calls = [(analysis, seed) for seed in range(4)]
    expected = [value_for(*call)["results/full/value"] for call in calls]
    with multiprocessing.get_context(method).Pool(2) as pool, ThreadPoolExecutor(4) as threads:
        for results in [pool.starmap(value_for, calls), threads.map(value_for, *zip(*calls))]:
            np.testing.assert_array_equal([one["results/full/value"] for one in results], expected)


def test_other_threads_run_during_a_call_and_python_can_exit_in_the_middle_of_one():
    done = run_python(f"""
        import logging, threading, cwswarm
        started = threading.Event()
        handler = logging.Handler()
        handler.emit = lambda record: started.set()
        logging.getLogger("cwswarm").addHandler(handler)
        logging.getLogger("cwswarm").setLevel("INFO")
        calibrate = cwswarm.Analysis(array="ipta12", quiet=False).calibrate
        threading.Thread(target=calibrate, kwargs={DAYS_OF_WORK}, daemon=True).start()
        started.wait()
        """)
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr


def test_it_takes_no_signal_and_imports_nothing_heavy():
    done = run_python("""
        import sys, numpy
        def caught():
            return [row for row in open("/proc/self/status") if row[:6] in ("SigCgt", "SigIgn")]
        import threading
        threading.Thread(target=int).start()  # the C library takes signals with the first thread
        before = caught()
        import cwswarm
        cwswarm.Analysis(array="ipta12").calibrate(realizations=3, threads=2)
        assert caught() == before
        assert not {"matplotlib", "h5py", "astropy", "enterprise"} & set(sys.modules)
        """)
    assert (done.returncode, done.stderr) == (0, "")
