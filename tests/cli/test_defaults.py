"""What is assumed of the noise where no option says, and how that gives way."""

import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "scripts"))
from independent_sets import Design, draw_set, write_set

NARROW = ["--fmax", "15nHz", "--oversample", 4]
FP = [*NARROW, "--statistic", "fp"]
SMALL = ["--span", "5yr", "--cadence", "30d", "--pulsars", "J0437-4715,J1713+0747,J1909-3744"]


@pytest.fixture
def observed(cwswarm):
    return write_set(cwswarm.folder / "set", draw_set(Design(pulsars=4, rows=60), 1))


def fits_in(found):
    keys = {"white": "white_noise", "red": "red_noise", "common": "common_amplitude_median"}
    return {name for name, key in keys.items() if key in found.get("noise", {})}


def test_observed_data_get_every_fit_and_the_correlation(cwswarm, observed):
    found = cwswarm.json("search", observed, *NARROW)
    spelt_out = (
        "--common-amplitude fit --red-noise fit --white-noise fit --transform likelihood "
        "--common-correlation hellings-downs --statistic full,earth,marginal"
    )
    assert found == cwswarm.json("search", observed, *NARROW, *spelt_out.split())
    assert fits_in(found) == {"white", "red", "common"}
    assert list(found["results"]) == ["marginal", "full", "earth"]
    assert not [notice for notice in found["notices"] if notice.startswith("Warning")]


@pytest.mark.parametrize(
    ("options", "fits"),
    [
        ("--noise-model stated", set()),
        ("--noise-model stated --white-noise fit", {"white"}),
        ("--white-noise file", {"red", "common"}),
        ("--red-noise file", {"white", "common"}),
        ("--common-amplitude 0", {"white", "red"}),
        ("--common-amplitude 2e-15", {"white", "red"}),
        ("--common-gamma 4", {"white", "red", "common"}),
        ("--noise-terms white,ecorr", {"white", "common"}),
        ("--pulsars P01", {"white", "red"}),
        ("--pulsars P01 --common-components 5", {"white", "red", "common"}),
    ],
)
def test_a_default_gives_way(cwswarm, observed, options, fits):
    assert fits_in(cwswarm.json("search", observed, *FP, *options.split())) == fits


def test_the_default_statistics_give_way(cwswarm, observed):
    swarm = ["--optimizer", "pso", "--particles", 8, "--iterations", 5]
    assert list(cwswarm.json("search", observed, *NARROW, *swarm)["results"]) == ["full", "earth"]
    refusal = cwswarm.refuses("search", observed, *NARROW, "--pulsars", "P01")
    assert "too few pulsars" in refusal
    assert "--statistic fp" in refusal


def test_a_file_is_resumed_with_the_noise_that_it_was_begun_with(cwswarm, observed):
    calibrate = ("calibrate", "--data", observed, *FP, "--out", "x.h5", "--realizations")
    options = (
        "--white-noise file --red-noise file --common-amplitude 2e-15 --common-correlation none"
    )
    cwswarm(*calibrate, 2, *options.split())
    warned = cwswarm(*calibrate, 3).stderr
    for taken in ("white-noise", "file"), ("red-noise", "file"), ("common-correlation", "none"):
        assert "--{} is not given, so it is {}".format(*taken) in warned


def test_simulate_records_its_noise_and_no_transform(cwswarm):
    common = ["--common-amplitude", 3e-14, "--common-gamma", 3, "--common-components", 4]
    truth = cwswarm.json("simulate", *SMALL, *common, "--out", "new")
    assert truth["common_correlation"] == "hellings-downs"
    found = cwswarm.json("search", "new", *FP)
    assert (found["noise_model"], found["transform"]) == ("stated", "likelihood")
    assert found["noise"]["common_correlation"] == "hellings-downs"
    assert fits_in(cwswarm.json("search", "new", *FP, "--noise-model", "inferred")) == {
        "white",
        "red",
        "common",
    }
    (cwswarm.folder / "new/settings.ini").unlink()
    told = cwswarm.json(
        "search", "new", *FP, *common, "--noise-model", "stated", "--timing-model", "none"
    )
    assert found["results"] == told["results"]


def test_a_folder_of_an_earlier_release_and_an_array_keep_the_dft(cwswarm, project):
    old = project / "tests/fixtures/released/1.1/simulated"
    found = cwswarm.json("search", old, *FP)
    assert (found["noise_model"], found["transform"]) == ("stated", "dft")
    assert "transform = dft" in cwswarm("calibrate", *SMALL, "--check", "--out", "x.h5").stdout
    inferred = ("search", old, *FP, "--noise-model", "inferred")
    assert cwswarm.json(*inferred)["transform"] == "likelihood"
    assert fits_in(cwswarm.json(*inferred, "--transform", "dft")) == set()


def test_a_bad_record_of_the_noise_is_named(cwswarm, observed):
    (observed / "settings.ini").write_text("common-amplitude = much\n")
    assert "the data set's setting common-amplitude" in cwswarm.refuses("search", observed, *FP)
