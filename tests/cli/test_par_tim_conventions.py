"""What the converter makes of each program's constructs where tempo2 is not installed."""

import re

import numpy as np
import pytest
from par_tim_cases import CASES, ROWS, TOLERANCE_S, read, recorded, write_case

PERIOD_S = 1 / 221.234567


def edit(path, pattern, replacement):
    text, count = re.subn(pattern, replacement, path.read_text(), flags=re.M)
    assert count > 0
    path.write_text(text)


def added(folder, par="", before=None, flags=None):
    with (folder / "a.par").open("a") as file:
        file.write(par)
    for row, command in (before or {}).items():
        edit(folder / "a.tim", f"^row{row} ", f"{command}\nrow{row} ")
    for row, words in (flags or {}).items():
        edit(folder / "a.tim", f"^row{row} .*", rf"\g<0> {words}")
    return folder


@pytest.fixture
def plain(tmp_path):
    """Files that no default affects, and that any of the programs could have made."""
    write_case(tmp_path, "switched-off")
    edit(tmp_path / "a.par", "^EPHVER 5\n|IPM 0\n", "")
    return added(tmp_path, "NE_SW 0\nCLK TT(TAI)\n")


def change_s(folder, **options):
    change = read(folder, **options).residuals - recorded("switched-off")[2]
    return change - change[0]


@pytest.mark.parametrize("name", CASES)
def test_the_residuals_and_errors_are_those_of_tempo2_or_refused(tmp_path, name):
    write_case(tmp_path, name)
    if CASES[name].refused:
        with pytest.raises(ValueError, match=f"{CASES[name].refused}.* install tempo2"):
            read(tmp_path)
        return
    pulsar, (_, _, residuals_s, errors_us) = read(tmp_path), recorded(name)
    assert np.std(pulsar.residuals - residuals_s) < TOLERANCE_S
    assert pulsar.toaerrs * 1e6 == pytest.approx(errors_us)


def test_files_without_a_mark_keep_pints_defaults_if_those_fit(plain):
    edit(plain / "a.par", "^(NE_SW|CORRECT_TROPOSPHERE|PLANET_SHAPIRO) .*\n", "")
    assert np.std(change_s(plain)) < TOLERANCE_S
    assert "those of pint fit better" in read(plain).notes[0]
    assert np.std(change_s(plain, package="tempo2")) > 100 * TOLERANCE_S


def test_dm_terms_without_dm_series_may_be_tempo2s_older_kind(tmp_path):
    write_case(tmp_path, "dm-poly")
    edit(tmp_path / "a.par", "DM_SERIES POLY", "")
    pulsar = read(tmp_path)
    assert np.std(pulsar.residuals - recorded("dm-poly")[2]) < TOLERANCE_S
    assert "DM_SERIES POLY fit better" in pulsar.notes[0]


def test_the_chromatic_index_applies_without_cm(plain):
    added(plain, "CMX_0001 2\nCMXR1_0001 55000\nCMXR2_0001 57000\nTNCHROMIDX 3\n")
    pulsar = read(plain, package="pint")
    delays_s = (pulsar.toas > 55000 * 86400) * 2 / 2.41e-4 / pulsar.freqs**3
    assert np.std(change_s(plain, package="pint") + delays_s) < TOLERANCE_S


@pytest.mark.parametrize("offset_turns", [0.01, 0.49999])
def test_jump_commands_make_a_column(plain, offset_turns):
    inside = (np.arange(ROWS) >= 10) & (np.arange(ROWS) < 30)
    added(plain, before={10: f"JUMP\nTIME {offset_turns * PERIOD_S}", 30: "JUMP"})
    added(plain, before={30: f"TIME {-offset_turns * PERIOD_S}"})
    pulsar = read(plain)
    column = pulsar.Mmat[:, pulsar.fitpars.index("JUMP1")]
    assert np.array_equal(column != 0, inside)
    assert np.std(pulsar.residuals[inside]) < 1e-4 * PERIOD_S


def test_track_follows_a_drift_through_whole_turns(plain):
    added(plain, "EPHVER 5\nF0 221.23456701 1\n", before={0: "ESET 900"})
    drift_s = 1e-8 * PERIOD_S * 55.37 * 86400 * np.arange(ROWS)
    assert np.ptp(change_s(plain)) < PERIOD_S < drift_s[-1]
    assert change_s(added(plain, "TRACK 100\n")) == pytest.approx(drift_s, abs=1e-4 * PERIOD_S)


def test_tempo_states_the_value_of_a_jump_command_by_its_number(plain):
    added(plain, "JUMP_0001 2e-5\n", before={10: "JUMP"})
    assert change_s(plain) == pytest.approx(2e-5 * (np.arange(ROWS) >= 10), abs=2 * TOLERANCE_S)


def test_pint_scales_errors_and_keeps_commands_in_its_own_way(plain):
    (plain / "more.tim").write_text("FORMAT 1\nEFAC 2\nEQUAD 0.6\n")
    added(plain, "START 55000 1\n", before={0: "INCLUDE more.tim"})
    errors_s = read(plain, package="pint").toaerrs
    assert len(errors_s) == ROWS and errors_s[0] == pytest.approx(1e-6)


def test_the_fixed_columns_of_tempo_are_read(plain):
    edit(plain / "a.tim", "AXIS", "@")
    edit(plain / "a.tim", r"(\.\d{13})\d+", r"\1")
    edit(plain / "a.tim", r" 0\.\d @", " 900 @")  # the rows no longer lie near pulses
    expected = read(plain, package="pint").residuals
    rows = [line.split() for line in (plain / "a.tim").read_text().splitlines()[1:]]
    for form in ["@{0:14}{1:>9}{2:>20}{3:>9}", " {0:24}{1:>9}{2:>21}     0.0{3:>8}        @"]:
        (plain / "a.tim").write_text("\n".join(form.format("", *row[1:]) for row in rows))
        assert np.array_equal(read(plain, package="pint").residuals, expected)


def test_a_row_just_below_the_horizon_is_refused_without_tempo2(tmp_path):
    from astropy.time import Time
    from partim.earth import troposphere_s
    from partim.pint_setup import pint_set_up
    from pint.observatory import get_observatory

    write_case(tmp_path, "defaults")
    edit(tmp_path / "a.par", "^PM.*\n", "")
    direction, days = read(tmp_path).pos, np.array([55000.0, 55000.6])
    with pint_set_up(None, offline=True):
        for _ in range(4):
            days = np.linspace(days[0], days[-1], 200)
            site = get_observatory("axis").earth_location_itrf()
            delays_s, _ = troposphere_s(site, Time(days, format="mjd"), direction)
            days = days[np.argmax(abs(delays_s)) + np.array([-1, 1])]
    added(tmp_path, before={5: f"low 1400 {days[0]:.12f} 0.5 AXIS"})
    with pytest.raises(ValueError, match="MJD 55000.* below the horizon.* install tempo2"):
        read(tmp_path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"before": {3: "bad 1400 54100.123456789 x AXIS"}}, "a.tim:5 is no row"),
        ({"before": {3: "PHA1 0.1"}}, "a.tim:5: PHA1 is not supported"),
        ({"before": {3: "EFAC big"}}, "a.tim:5: EFAC has 'big'"),
        ({"before": {3: "INCLUDE a.tim"}}, "includes itself"),
        ({"before": {3: "CHIME 1400 54100.123456789 1 AXIS"}}, "a.tim:5 .* --package"),
        ({"par": "JUMP 1e-5 1\n"}, "'JUMP 1e-5 1' selects no rows"),
        ({"par": "EPHVER 5\nCLK UTC(NIST)\n"}, "--ignore CLK"),
        ({"par": "EPHVER 5\nSWM 1\n"}, "--ignore SWM"),
        ({"par": "EPHVER 5\nTRACK -2\n", "flags": {0: "-pn 0"}}, "a.tim:3 has none"),
    ],
)
def test_what_cannot_be_applied_is_refused_by_name(plain, change, message):
    with pytest.raises(ValueError, match=message):
        read(added(plain, **change))


def test_a_clock_file_that_cannot_be_read_is_not_passed_over(plain):
    edit(plain / "a.tim", "AXIS", "parkes")
    (plain / "pks2gps.clk").write_text("# UTC(PKS) UTC(GPS)\n70000 0\n40000 0\n")
    with pytest.raises(ValueError, match="pks2gps.clk"):
        read(plain)
