"""Evolving and eccentric binaries: injecting them, and finding them with --statistic evolving."""

import csv
import json
import sys

import numpy as np
import pytest
from results import angle_deg, datasets, job_bits

BAND = ("--fmin", "8nHz", "--fmax", "12nHz")
CHIRP = ("--waveform", "chirp", "--random-distances")
SOLAR_MASS_S = 4.925490947641267e-6
KILOPARSEC_S = 3.0856775814913673e19 / 299792458


@pytest.fixture(scope="module")
def heavy(module_cwswarm):
    """The truth of a loud binary whose pulsar terms lie well below its Earth term."""
    source = ("--chirp-mass", "3e9", "--snr", 100, *CHIRP)
    return module_cwswarm.json("simulate", *source, "--distance-error", "10%", "--out", "heavy")


def residuals_of(folder, name):
    lines = [line for line in (folder / f"{name}.csv").read_text().splitlines() if line[0] != "#"]
    rows = list(csv.DictReader(lines))
    return 1e-6 * np.array([float(row["residual_us"]) for row in rows])


def test_a_simulated_chirp_is_the_textbook_waveform_at_the_drawn_distances(cwswarm):
    source = ("--frequency", "60nHz", "--chirp-mass", "3e9", "--h0", 1e-14, *CHIRP)
    truth = cwswarm.json("simulate", *source, "--cos-inclination", 1, "--no-noise", "--out", "d")
    rate = 256 / 5 * (3e9 * SOLAR_MASS_S) ** (5 / 3) * (np.pi * 6e-8) ** (8 / 3)
    times = truth["cadence_s"] * np.arange(truth["epochs"])

    def wave(t):
        g = (1 - rate * t) ** 0.125
        return g * np.exp(16j * np.pi * 6e-8 / (5 * rate) * (1 - g**5))

    # Face on, the position and the angles only set one complex amplitude, whose size is known.
    for j, name in enumerate(truth["pulsars"]):
        cosine = np.cos(truth["separation_rad"][j])
        delay = truth["pulsar_distance_kpc"][j] * KILOPARSEC_S * (1 - cosine)
        both = wave(times) - wave(times - delay)
        residuals = residuals_of(cwswarm.folder / "d", name)
        design = np.column_stack([both.real, both.imag])
        fit = np.linalg.lstsq(design, residuals, rcond=None)[0]
        amplitude = 1e-14 * (1 + cosine) / (2 * np.pi * 6e-8)
        assert np.hypot(*fit) == pytest.approx(amplitude, rel=1e-6)
        assert abs(design @ fit - residuals).max() < 1e-6 * amplitude


def test_search_measures_the_mass_and_says_which_position_to_trust(module_cwswarm, heavy):
    arguments = ("search", "heavy", *BAND, "--statistic", "marginal,evolving")
    found = module_cwswarm.json(*arguments)
    best = found["results"]["evolving"]
    assert angle_deg(best["ra_rad"], best["dec_rad"], heavy["ra_rad"], heavy["dec_rad"]) < 4
    assert 2.7e9 < best["chirp_mass_low_msun"] < best["chirp_mass_msun"]
    assert best["chirp_mass_msun"] < best["chirp_mass_high_msun"] < 3.3e9
    assert best["value"] > best["steady_value"] + 1000
    assert any("Trust the position from evolving" in notice for notice in found["notices"])
    assert not any("have no error" in notice for notice in found["notices"])


def test_search_says_what_it_assumed_and_when_the_mass_is_only_bounded(cwswarm):
    table = "name,ra_rad,dec_rad,distance_kpc,rms_ns\nA,1,0.3,1,100\nB,3,-0.5,,100\n"
    (cwswarm.folder / "array.csv").write_text(table + "C,4,0.9,2,100\nD,5.5,0,0.5,100\n")
    cwswarm("simulate", "--array", "array.csv", "--snr", 50, "--no-noise", "--out", "d")
    text = cwswarm("search", "d", *BAND, "--statistic", "evolving").stdout
    assert "chirp mass (redshifted)  only bounded: below" in text
    assert "No distance is known for B." in text
    assert "3 of the 4 pulsars have no error, and are taken as known to 20%" in text
    assert "fits far better" not in text


def test_a_stored_search_is_vetted_reported_and_drawn(module_cwswarm, heavy):
    search = ("search", "heavy", *BAND, "--statistic", "evolving", "--effort", 0.3)
    found = module_cwswarm.json(*search, "--calibrate", 3, "--out", "s.h5")["results"]["evolving"]
    masses = [one["chirp_mass_msun"] for one in found["leave_one_out"]]
    assert masses == pytest.approx([3e9] * 12, rel=0.15)
    reported = module_cwswarm.json("report", "s.h5")["results"]["evolving"]
    for key in ("value", "chirp_mass_msun", "chirp_mass_low_msun", "steady_value"):
        assert reported[key] == found[key]
    assert datasets(module_cwswarm.folder / "s.h5")["sky_profile/evolving/value"].max() > 5000
    drawn = module_cwswarm.json("plot", "s.h5", "--format", "png", "--out", "figures")
    assert any("sky" in name for name in drawn["files"])


def test_rows_depend_on_neither_ranks_nor_resuming(cwswarm):
    source = ("--source", "random", "--chirp-mass", "3e9", "--snr", 30, *CHIRP)
    command = ("localize", *BAND, *source, "--statistic", "evolving", "--distance-error", "10%")
    report = cwswarm.json(*command, "--realizations", 6, "--out", "whole.h5")
    cwswarm(*command, "--realizations", 3, "--out", "parts.h5", ranks=2)
    cwswarm("localize", "--realizations", 6, "--snr", 30, "--out", "parts.h5")
    assert job_bits(cwswarm.folder / "parts.h5") == job_bits(cwswarm.folder / "whole.h5")

    rows = datasets(cwswarm.folder / "whole.h5")
    scatter = np.std(rows["truth/pulsar_distance_kpc"] / rows["array/distance_kpc"])
    assert scatter == pytest.approx(0.1, abs=4 * 0.1 / np.sqrt(2 * 72))
    errors = abs(rows["results/evolving/chirp_mass_msun"] / 3e9 - 1)
    mass = report["cases"][0]["statistics"]["evolving"]["chirp_mass"]
    assert mass["median_relative_error"] == pytest.approx(np.median(errors))
    for change in (
        ("--distance-error", "30%"),
        ("--max-chirp-mass", "5e9"),
        ("--waveform", "paper"),
    ):
        assert change[0] in cwswarm.refuses("localize", "--snr", 30, *change, "--out", "whole.h5")


def test_other_errors_of_the_distances_are_another_campaign(cwswarm):
    def write(error):
        rows = [f"P{j},{j},{0.3 * j - 0.6},1,{error},100\n" for j in range(4)]
        header = "name,ra_rad,dec_rad,distance_kpc,distance_error_kpc,rms_ns\n"
        (cwswarm.folder / "array.csv").write_text(header + "".join(rows))

    command = ("calibrate", "--array", "array.csv", *BAND, "--statistic", "evolving")
    write(0.1)
    cwswarm(*command, "--realizations", 1, "--out", "a.h5")
    write(0.3)
    assert "distances" in cwswarm.refuses(*command, "--realizations", 2, "--out", "a.h5")


@pytest.mark.parametrize(
    "source",
    [
        ("--eccentricity", 0.7, "--chirp-mass", "1e9"),
        ("--waveform", "chirp", "--chirp-mass", "5.5e10", "--frequency", "11nHz"),
    ],
)
def test_signals_above_the_band_have_the_same_snr_under_either_transform(cwswarm, source):
    snr = []
    for transform in ("dft", "likelihood"):
        options = ("--transform", transform, "--statistic", "fp", "--realizations", 1)
        cwswarm("localize", *BAND, *source, "--h0", 1e-14, *options, "--out", f"{transform}.h5")
        snr.append(datasets(cwswarm.folder / f"{transform}.h5")["truth/snr"][0])
    assert snr[1] == pytest.approx(snr[0], rel=1e-3)


@pytest.mark.parametrize(
    "campaign",
    [
        ("roc", "--snr", 8, "--noise-sets", 2, "--realizations", 2),
        ("survey", "--snr", 8, "--locations", 2, "--realizations", 1),
    ],
)
def test_campaigns_record_the_eccentric_orbit(cwswarm, campaign):
    source = ("--eccentricity", 0.5, "--chirp-mass", "1e9", "--periastron", 1, "--mean-anomaly", 2)
    cwswarm(*campaign, *source, *BAND, "--statistic", "evolving", "--out", "a.h5")
    rows = datasets(cwswarm.folder / "a.h5")
    assert rows["cases/eccentricity"][-1] == 0.5
    assert (rows["truth/periastron_rad"][-1], rows["truth/mean_anomaly_rad"][-1]) == (1, 2)
    assert rows["truth/phi0_rad"][-1] == 6
    assert rows["results/evolving/value"][-1] > 0


def test_an_upper_limit_lies_above_the_strain_that_is_there(cwswarm):
    source = ("--chirp-mass", "3e9", *CHIRP)
    truth = cwswarm.json("simulate", *source, "--source", "random", "--snr", 15, "--out", "d")
    options = ("--frequency", "10nHz", "--confidence", 0.8, "--realizations", 15, "--effort", 0.1)
    report = cwswarm.json(
        "limit", "--data", "d", *BAND, *source, *options, "--statistic", "evolving", "--out", "l.h5"
    )
    (point,) = report["results"]["evolving"]["points"]
    assert truth["h0"] / 2 < point["h0"] < 5 * truth["h0"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--eccentricity", 1), "from 0 to 0.95"),
        (("--mass-ratio", 0.5), "give --eccentricity too"),
        (("--eccentricity", 0.3, "--waveform", "paper"), "always evolves"),
        (("--eccentricity", 0.3, "--no-evolution"), "always evolves"),
        (("--eccentricity", 0.9, "--chirp-mass", "1e10"), "last stable orbit"),
        (("--waveform", "chirp", "--chirp-mass", "1.1e11"), "last stable orbit"),
        (("--distance-error", 20), "write 20%"),
        (("--statistic", "evolving", "--optimizer", "pso"), "needs --optimizer swarm"),
    ],
)
def test_impossible_requests_are_refused(cwswarm, options, words):
    assert words in cwswarm.refuses("localize", "--snr", 10, *options, "--out", "a.h5")
    assert not (cwswarm.folder / "a.h5").exists()


def test_the_quick_studies_fill_their_tables(cwswarm, project):
    python = type(cwswarm)(sys.executable, cwswarm.folder)
    parts = ("location", "detection", "maxima", "eccentricity")
    script = project / "scripts/study_evolving.py"
    text = python(script, "--quick", *parts, env={"CWSWARM": str(cwswarm.path)}).stdout
    rows = [line.strip("| ").split(" | ") for line in text.splitlines() if line.startswith("|")]
    assert ["ipta12", "8", "2 of 2", "1 of 1"] in rows
    circular = next(row for row in rows if row[:3] == ["5", "1e9", "0"])
    assert circular[5] == "2 (100%) / 2 (100%) / 2 (100%)"
    located = next(row for row in rows if row[:2] == ["100", "3e9"])
    assert float(located[4].split("°")[0]) < 10, json.dumps(rows)
