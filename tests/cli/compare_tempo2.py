"""The converter beside tempo2 itself, which must be on the PATH. .ci/check-tempo2 runs this."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
from par_tim_cases import CASES, RECORD, ROWS, TOLERANCE_S, read, recorded, write_case


def tempo2_on(folder):
    """Rows, residuals in seconds and errors in us, from the files exactly as they stand."""
    command = ["tempo2", "-f", "a.par", "a.tim", "-nofit", "-npsr", "1", "-nobs", str(2 * ROWS)]
    command += ["-output", "general2", "-s", r"{file} {pre} {err} {sat}\n"]
    said = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    table = np.array(re.findall(r"^row(\d+) (\S+) (\S+) (\S+)$", said, re.M), dtype=float)
    # It also prints the rows that START and FINISH keep out of its fit.
    first, last = map(float, re.search(r"START=(\S+) FINISH = (\S+)", said).groups())
    table = table[(table[:, 3] > first - 1e-6) & (table[:, 3] < last + 1e-6)]
    return table[:, 0].astype(int), table[:, 1], table[:, 2]


@pytest.mark.parametrize("name", CASES)
def test_with_and_without_tempo2_the_residuals_are_those_of_tempo2(tmp_path, name):
    write_case(tmp_path, name)
    _, residuals_s, errors_us = tempo2_on(tmp_path)
    assert np.std(residuals_s - recorded(name)[2]) < 1e-9
    pulsars = [read(tmp_path, use_tempo2=True)]
    assert pulsars[0].timer == "tempo2"
    if CASES[name].refused:
        with pytest.raises(ValueError, match=CASES[name].refused):
            read(tmp_path)
    else:
        pulsars.append(read(tmp_path))
        assert pulsars[1].timer == "PINT"
    for pulsar in pulsars:
        assert np.std(pulsar.residuals - residuals_s) < TOLERANCE_S
        assert pulsar.toaerrs * 1e6 == pytest.approx(errors_us)
    assert pulsars[0].toas == pytest.approx(pulsars[-1].toas, abs=20)  # TCB against TDB
    assert pulsars[0].freqs == pytest.approx(pulsars[-1].freqs, rel=1e-7)
    # At the barycentre tempo2 has columns for the position and DM, which change no residual there.
    if CASES[name].sites != ("@",):
        assert pulsars[0].Mmat.shape == pulsars[-1].Mmat.shape
        first, last = (np.linalg.qr(pulsar.Mmat)[0] for pulsar in (pulsars[0], pulsars[-1]))
        assert np.linalg.svd(first.T @ last, compute_uv=False).min() > 0.99


def record(names):
    lines = RECORD.read_text().splitlines() if RECORD.exists() else []
    lines = [line for line in lines if line.split()[0] in set(CASES) - set(names)]
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            write_case(Path(folder), name, {})
            rows, residuals_s, _ = tempo2_on(folder)
            shifts_ns = np.round(-1e9 * residuals_s)
            write_case(Path(folder), name, dict(zip(rows, shifts_ns * 1e-9)))
            for row, shift, (residual, error) in zip(rows, shifts_ns, zip(*tempo2_on(folder)[1:])):
                lines.append(f"{name} {row} {shift:.0f} {residual * 1e9:.1f} {error:.7g}")
    RECORD.write_text("\n".join(sorted(lines, key=lambda line: line.split()[0])) + "\n")


if __name__ == "__main__":
    record(sys.argv[1:] or list(CASES))
