"""Inputs as newcomers name and save them."""


def test_tables_named_one_by_one_keep_the_settings_of_their_folder(cwswarm):
    cwswarm("simulate", "--span", "5yr", "--snr", 20, "--out", "sim")
    whole = cwswarm.json("search", "sim")
    for pattern in ["J*.csv", "*.csv"]:
        named = cwswarm.json("search", *sorted((cwswarm.folder / "sim").glob(pattern)))
        assert (named["transform"], named["timing_model"]) == ("dft", "none")
        assert named["results"] == whole["results"]
