"""Inputs as newcomers name and save them."""


def test_tables_named_one_by_one_keep_the_settings_of_their_folder(cwswarm):
    cwswarm("simulate", "--span", "5yr", "--snr", 20, "--out", "sim")
    whole = cwswarm.json("search", "sim")
    for pattern in ["J*.csv", "*.csv"]:
        named = cwswarm.json("search", *sorted((cwswarm.folder / "sim").glob(pattern)))
        assert (named["transform"], named["timing_model"]) == ("likelihood", "none")
        assert named["noise_model"] == "stated"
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


def test_a_table_in_an_unstated_encoding_is_refused_and_not_passed_over(cwswarm):
    cwswarm("simulate", "--span", "3yr", "--out", "sim")
    table = "pulsar,mjd,residual_us,error_us\n" + "J1640+2224,53000,1,1\n" * 3
    for encoded, cause in [
        (table.encode("utf-16-le"), "byte-order mark"),
        (table.encode("utf-32-be"), "byte-order mark"),
        (f"# für später\n{table}".encode("cp850"), "more.csv:1: the byte 0x81"),
    ]:
        (cwswarm.folder / "sim/more.csv").write_bytes(encoded)
        assert cause in cwswarm.refuses("search", "sim", "--check")


def test_a_long_table_is_recognised_wherever_its_characters_lie(cwswarm):
    """Only a file's first 64 KiB are looked at, which may end inside a character."""
    cwswarm("simulate", "--span", "3yr", "--out", "sim")
    header, *rows = (cwswarm.folder / "sim/pulsars.csv").read_text().splitlines()
    (cwswarm.folder / "sim/pulsars.csv").unlink()
    for padding in ["", " "]:
        remark = f"# {padding}" + "я" * 40000
        text = "\n".join([header, *rows, remark])
        (cwswarm.folder / "sim/positions.txt").write_text(text, encoding="utf-8")
        cwswarm("search", "sim", "--check")
