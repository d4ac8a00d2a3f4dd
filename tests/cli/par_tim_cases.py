"""Made-up par and tim files that use each construct in which tempo2 and PINT differ.

fixtures/par_tim/tempo2.txt has a line for each row that tempo2 uses: the shift that brings it near
a pulse, and tempo2's residual. `.ci/check-tempo2 --record` writes that file.
"""

import importlib.util
import sys
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

pytest.importorskip("pint")
PROJECT = Path(__file__).resolve().parents[2]
EPHEMERIS = Path(pytest.importorskip("skyfield_data").__file__).parent / "data" / "de421.bsp"
RECORD = PROJECT / "tests/fixtures/par_tim/tempo2.txt"
ROWS = 40
TOLERANCE_S = 5e-9

spec = importlib.util.spec_from_file_location(
    "partim", PROJECT / "python/cwswarm/partim/__init__.py"
)
partim = sys.modules["partim"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(partim)

SPIN = "PSRJ J0102+0810; F0 221.234567 1; F1 -8e-16 1; PEPOCH 55000; EPHEM DE421; DM 32.5 1"
EQUATORIAL = "RAJ 01:02:10.0 1; DECJ +08:10:05 1; PMRA 12 1; PMDEC -20 1; PX 1.5 1"
ECLIPTIC = "ELONG 17.4 1; ELAT 21.4 1; PMELONG 12 1; PMELAT -20 1"
ORBIT = "PB 11.9 1; A1 9.2 1; M2 0.25; PBDOT 2e-12; XDOT 1e-14"
KEPLER = f"{ORBIT}; T0 55001.2 1; OM 140 1; ECC 0.01 1; OMDOT 0.002"
ROUND = f"{ORBIT}; TASC 55001.2 1; EPS1 2e-5 1; EPS2 -1e-5 1"
ORTHOMETRIC = ROUND.replace("M2 0.25", "H3 8e-7")


@dataclass
class Case:
    par: str = ""  # lines, separated by semicolons
    before: dict = field(default_factory=dict)  # commands, by the row that follows them
    flags: dict = field(default_factory=dict)  # by row
    sites: tuple = ("coe",)
    place: str = EQUATORIAL
    mark: str = "EPHVER 5"
    included: range = range(0)  # these rows and their commands stand in a second file
    numbers_lack: dict = field(default_factory=dict)  # if given, each row has -pn, less this
    refused: str = ""  # what the refusal names where tempo2 is absent


CASES = {
    "defaults": Case(sites=("AXIS",)),
    "defaults-without-a-mark": Case(sites=("AXIS",), mark=""),
    "tdb-without-a-mark": Case("UNITS TDB", sites=("AXIS",), mark=""),
    "troposphere-in-the-south": Case(sites=("narrabri",)),
    "switched-off": Case(
        "UNITS TDB; TIMEEPH FB90; DILATEFREQ N; PLANET_SHAPIRO N; CORRECT_TROPOSPHERE N; IPM 0",
        sites=("AXIS",),
    ),
    "tcb-undilated": Case("UNITS SI; DILATEFREQ N; NE1AU 3; NE_SW 9; DM 250; CLK UNCORR"),
    "old-orientation": Case(
        "UNITS TDB; T2CMETHOD TEMPO; CORRECT_TROPOSPHERE N", sites=("narrabri",)
    ),
    "tempo-imitated": Case("NE_SW 2", place=ECLIPTIC, mark="EPHVER 2", sites=("AXIS",)),
    "tempo1": Case(place=ECLIPTIC, mark="TEMPO1", sites=("AXIS",)),
    "ecliptic": Case(place=ECLIPTIC),
    "ecliptic-stated": Case("ECL IERS2010", place=ECLIPTIC),
    "barycentre": Case(sites=("@",)),
    "dm-taylor": Case("DM1 1e-4; DM2 3e-4; DM3 1e-4; DMEPOCH 54800; DM_SERIES TAYLOR"),
    "dm-poly": Case("DM1 1e-4; DM2 3e-4; DM3 1e-4; DM_SERIES POLY"),
    "dm-windows-and-flags": Case(
        "DMX 14; DMX_0001 2e-3 1; DMXR1_0001 54000; DMXR2_0001 54700; FD1 1e-5 1; FD2 -3e-6; "
        "DM2 1e-4",
        flags={3: "-dmo 1e-3", 8: "-dm 32.503", 30: "-dm 32.49"},
    ),
    "jumps": Case(
        "JUMP -j A 1e-5 1; JUMP -j B 2e-5 0; JUMP -B x 3e-5 1; JUMP MJD 54200 54900 -2e-5 1; "
        "JUMP FREQ 430 1400 1e-6; JUMP NAME w1 4e-6 1; JUMP -j C; JUMP -j absent 1e-5 1",
        flags={2: "-j A -j B", 4: "-j A", 5: "-B x", 6: "-b x", 7: "-j C -alone"},
    ),
    "jump-by-telescope": Case("JUMP TEL AXIS 1e-5 1", sites=("AXIS", "coe")),
    "frequency-jumps": Case(
        "FDJUMP1 -j A 1e-5 1; FDJUMP2 -j A 2e-5 1; FDJUMP_SCALE LOG",
        flags=dict.fromkeys(range(9), "-j A"),
    ),
    "frequency-jumps-by-default": Case(
        "FDJUMP1 -j A 1e-5 1", flags=dict.fromkeys(range(9), "-j A")
    ),
    "dm-jump": Case("FDJUMPDM -j A 1e-3 1", flags=dict.fromkeys(range(9), "-j A")),
    "time-offsets": Case(
        before={5: "TIME 0.3", 12: "TIME -0.1", 25: "TIME 0.01", 35: "TIME -0.2"},
        flags={2: "-addsat +1", 6: "-to 1e-3", 20: "-padd 0.3", 21: "-radd 2e-4", 22: "-to -2e-4"},
        included=range(18, 30),
    ),
    "errors-and-omissions": Case(
        "START 54100 1; FINISH 56000 1",
        before={
            3: "EFAC 2; EQUAD 0.7",
            8: "SKIP; EFAC 9",
            11: "NOSKIP",
            14: "EMIN 1.8",
            18: "EMIN 0; FMAX 2000; EFLOOR 1.9",
            22: "SIGMA 0.6",
            25: "END",
            28: "ESET 3",
            31: "EMAX 2",
            33: "EMAX 100; FMIN 500",
        },
        included=range(20, 27),
    ),
    "dates-without-fit-flags": Case("START 54100; FINISH 56000 0; TRACK -2"),
    "phase-command": Case(before={0: "ESET 900", 15: "PHASE 1", 25: "PHASE -1"}),
    "pulse-numbers": Case(
        "TRACK -2; UNITS TDB; F1 0",
        before={0: "ESET 900"},
        flags={10: "-pnadd 7000", 30: "-pnadd 1", 33: "-pnadd -1"},
        sites=("@",),
        numbers_lack=dict.fromkeys(range(10, ROWS), 7000),
    ),
    "bt": Case(f"BINARY BT; {KEPLER.replace('M2 0.25', 'GAMMA 1e-5')}"),
    "dd": Case(f"BINARY DD; {KEPLER}; SINI 0.98"),
    "t2-as-dd": Case(f"BINARY T2; {KEPLER}; SINI 0.98"),
    "t2-kopeikin": Case(f"BINARY T2; {KEPLER}; SINI KIN; KIN 65; KOM 200"),
    "t2-kopeikin-ecliptic": Case(
        f"BINARY T2; {KEPLER}; SINI KIN; KIN 65; KOM 200; PX 2", place=ECLIPTIC
    ),
    "t2-kopeikin-unlinked": Case(f"BINARY T2; {KEPLER}; KIN 65; KOM 200", refused="KIN"),
    "ddk": Case(f"BINARY DDK; {KEPLER}; KIN 65; KOM 200"),
    "ddh": Case(f"BINARY DDH; {KEPLER.replace('M2 0.25', 'H3 8e-7')}; STIG 0.8"),
    "ell1": Case(f"BINARY ELL1; {ROUND.replace('2e-5', '2e-4')}; SINI 0.98"),
    "t2-as-ell1": Case(f"BINARY T2; {ROUND.replace('2e-5', '2e-4')}; SINI 0.98"),
    "t2-round-kopeikin": Case(f"BINARY T2; {ROUND}; SINI KIN; KIN 65 1; KOM 200 1"),
    "t2-round-kopeikin-ecliptic": Case(
        f"BINARY T2; {ROUND}; SINI KIN; KIN 65; KOM 200; PX 5", place=ECLIPTIC
    ),
    "ell1h-stig": Case(f"BINARY ELL1H; {ORTHOMETRIC}; STIG 0.8"),
    "ell1h-h4": Case(f"BINARY ELL1H; {ORTHOMETRIC}; H4 6e-7"),
    "ell1h-h3": Case(f"BINARY ELL1H; {ORTHOMETRIC}"),
    "t2-stig": Case(f"BINARY T2; {ORTHOMETRIC}; STIG 0.8"),
    "t2-h4": Case(f"BINARY T2; {ORTHOMETRIC}; H4 6e-7; NHARM 7"),
    "t2-h3": Case(f"BINARY T2; {ORTHOMETRIC}"),
    "dds": Case(f"BINARY DDS; {KEPLER}; SHAPMAX 4"),
    "ddgr": Case(
        "BINARY DDGR; PB 1.19 1; A1 2.2; T0 55001.2; OM 140; ECC 0.1; M2 0.4; MTOT 1.8",
        refused="DDGR",
    ),
    "dd-small-terms": Case(
        f"BINARY DD; {KEPLER}; SINI 0.9; DR 1e-5; DTH 1e-5; A0 1e-6; B0 1e-6",
        refused="A0",
    ),
    "rates-in-tempos-units": Case(f"BINARY DD; {KEPLER}; PBDOT 2; XDOT 0.01; EDOT 0.01"),
    "ell1-rates": Case(f"BINARY ELL1; {ROUND}; EPS1DOT 1e-14; EPS2DOT 2e-14"),
    "ell1-frequencies": Case(
        "BINARY ELL1; FB0 8e-5 1; FB1 1e-20 1; FB2 1e-28; A1 0.04 1; TASC 55001.2; EPS1 0; EPS2 0"
    ),
    "ell1k": Case(f"BINARY ELL1k; {ROUND}; OMDOT 0.5", refused="ELL1K"),
    "period": Case("P0 0.00452009 1; P1 1.6e-5 1"),
    "steps": Case("SIFUNC 0 0; IFUNC1 53900 1e-5 0; IFUNC2 55000 -1e-5 0; IFUNC3 56300 0 0"),
    "dip-without-index": Case("EXPEP_1 54800; EXPPH_1 2e-6; EXPTAU_1 150"),
    "glitch": Case("GLEP_1 55100; GLPH_1 0.1; GLF0_1 1e-9 1; GLF0D_1 1e-9; GLTD_1 90; F2 1e-26"),
    "waves": Case("WAVEEPOCH 55000; WAVE_OM 0.002; WAVE1 1e-5 2e-5; WAVE2 -3e-6 1e-6"),
    "interpolated": Case("SIFUNC 2 0; IFUNC1 53900 1e-5 0; IFUNC2 55000 -1e-5 0; IFUNC3 56300 0 0"),
    "dip": Case("EXPEP_1 54800; EXPPH_1 2e-6 1; EXPTAU_1 150; EXPINDEX_1 -1.5"),
    "chromatic": Case("CM1 3e-7; CM2 1e-7; TNChromIdx 3"),
    "chromatic-whole": Case(
        "CM 5e-7; CM1 3e-7 1; CM3 5e-8; TNChromIdx 4.4; DMEPOCH 54700; DM_SERIES POLY"
    ),
    "chromatic-without-index": Case("CM 5000; CM1 3000"),
    "dm-model": Case("DMMODEL DM 0; DMOFF 53900 1e-3 0; DMOFF 56400 -1e-3 0", refused="DMMODEL"),
    "no-shapiro": Case("NO_SS_SHAPIRO", refused="NO_SS_SHAPIRO"),
}


def recorded(name):
    """The rows that tempo2 uses, their shifts and residuals in seconds, and their errors in us."""
    lines = [line.split() for line in RECORD.read_text().splitlines()]
    table = np.array([line[1:] for line in lines if line[0] == name], dtype=float)
    return table[:, 0].astype(int), table[:, 1] * 1e-9, table[:, 2] * 1e-9, table[:, 3]


def write_case(folder, name, shifts_s=None):
    case = CASES[name]
    if shifts_s is None:
        shifts_s = dict(zip(*recorded(name)[:2]))
    spin = SPIN.replace("F0 221.234567 1; F1 -8e-16 1;", "") if "P0" in case.par else SPIN
    texts = {"a.par": [spin, case.place, case.mark, case.par]}
    texts |= {"a.tim": ["FORMAT 1"], "more.tim": ["FORMAT 1"]}
    shifts = [Decimal(f"{shifts_s.get(row, 0):.9f}") / 86400 for row in range(ROWS)]
    days = [54000 + Decimal("55.37") * row + shift for row, shift in enumerate(shifts)]
    for row, day in enumerate(days):
        mhz, site = (430, 1400, 3100)[row % 3], case.sites[row % len(case.sites)]
        line = (
            f"row{row} {mhz} {day:.17f} {0.4 + row % 4 / 10:.1f} {site} {case.flags.get(row, '')}"
        )
        if case.numbers_lack:
            turns = round((day - days[0]) * 86400 * Decimal("221.234567"))
            line += f" -pn {turns - case.numbers_lack.get(row, 0)}"
        texts["a.tim"] += ["INCLUDE more.tim"] * (row in case.included[:1])
        texts["more.tim" if row in case.included else "a.tim"] += [case.before.get(row, ""), line]
    for file, parts in texts.items():
        lines = [line.strip() for part in parts for line in part.split(";") if line]
        (folder / file).write_text("\n".join(lines) + "\n")


def clock_folder(folder):
    """Corrections of zero, as tempo2 assumes for a telescope of which it has none."""
    (folder / "index.txt").write_text("gps2utc.clk inf --- zero\npks2gps.clk inf --- none\n")
    (folder / "gps2utc.clk").write_text("# UTC(GPS) UTC\n40000 0\n70000 0\n")
    return folder


def read(folder, **options):
    usual = {"ephemeris": EPHEMERIS, "offline": True, "use_tempo2": False}
    usual["clock_files"] = clock_folder(folder)
    return partim.read_par_tim(folder / "a.par", folder / "a.tim", **usual | options)
