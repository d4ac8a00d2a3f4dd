"""Sky maps and --source prior take the posterior's prior and its models."""

import numpy as np
import pytest
from released_files import copy_release, recorded_command
from results import datasets

BAND = ("--fmin", "9nHz", "--fmax", "11.5nHz")


@pytest.mark.parametrize(
    ("model", "source"),
    [("steady", []), ("evolving", ["--chirp-mass", 2e9, "--waveform", "chirp"])],
)
def test_a_searchs_sky_map_is_that_of_the_posterior(cwswarm, model, source):
    cwswarm("simulate", "--snr", 20, *source, "--out", "data")
    prior = ("data", *BAND, "--model", model, "--prior-h0", "1e-16,1e-13")
    if source:
        prior += ("--prior-chirp-mass", "1e9,4e9")
    whole = cwswarm.json("posterior", *prior, "--effort", 0.25)
    found = cwswarm.json("search", *prior, "--statistic", "marginal", "--sky-map", "map.fits")
    assert (found["model"], found["priors"]) == (whole["model"], whole["priors"])
    # An area from 1000 independent samples scatters by about 5%, and coarser pixels widen it.
    assert found["sky_map"]["area_50_deg2"] == pytest.approx(
        whole["sky_map"]["area_50_deg2"], rel=0.25
    )


def test_sources_from_the_prior_are_steady_unless_a_bayes_factor_or_a_mass_says_otherwise(cwswarm):
    def drawn(*options):
        command = ("localize", "--source", "prior", "--prior-h0", "1e-15,2e-15", *BAND)
        cwswarm(*command, "--realizations", 2, *options, "--out", "a.h5", "--overwrite")
        return datasets(cwswarm.folder / "a.h5")

    plain = drawn("--statistic", "fp")
    named = drawn("--statistic", "fp", "--model", "steady")
    assert all(np.array_equal(plain[one], named[one]) for one in plain if "truth/" in one)
    heavy = drawn("--statistic", "fp", "--chirp-mass", 1e9)
    assert heavy["cases/chirp_mass_msun"] == 1e9
    assert np.array_equal(heavy["truth/h0"], plain["truth/h0"])
    assert not np.array_equal(heavy["truth/snr"], plain["truth/snr"])
    assert len(set(drawn("--statistic", "bayes", "--effort", 0.1)["truth/chirp_mass_msun"])) == 2


def test_sky_maps_of_the_earlier_prior_are_not_resumed(cwswarm):
    copy_release("1.1", cwswarm.folder)
    command = recorded_command(cwswarm.folder / "unfinished_sky_maps.h5")
    assert "prior was uniform in frequency" in cwswarm.refuses(*command)
