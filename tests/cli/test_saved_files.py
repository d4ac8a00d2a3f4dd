"""Inputs as newcomers name and save them."""


def test_tables_named_one_by_one_keep_the_settings_of_their_folder(cwswarm):
    cwswarm("simulate", "--span", "5yr", "--snr", 20, "--out", "sim")
    whole = cwswarm.json("search", "sim")
    for pattern in ["J*.csv", "*.csv"]:
        named = cwswarm.json("search", *sorted((cwswarm.folder / "sim").glob(pattern)))
        assert (named["transform"], named["timing_model"]) == ("dft", "none")
        assert named["results"] == whole["results"]


def test_an_array_whose_names_contradict_its_positions_is_warned_of(cwswarm):
    rows = "J0437-4715,4.621,-47.25,60\nJ1713+0747,17.231,7.79,100\nJ1909-3744,19.163,-37.74,80\n"
    for unit, warns in [("deg", True), ("h", False)]:
        (cwswarm.folder / "array.csv").write_text(f"name,ra_{unit},dec_deg,rms_ns\n{rows}")
        for command in ["calibrate", "simulate"]:
            stderr = cwswarm(command, "--array", "array.csv", "--out", "x", "--check").stderr
            assert ("seem to be hours" in stderr) == warns
    for array in ["ipta12", "ipta30"]:
        assert cwswarm("calibrate", "--array", array, "--out", "x", "--check").stderr == ""
