import itertools
import pickle

import pytest

import fapcore
from fapcore import InputError
from fapcore._model.instance import arrays_of
from fapcore._report.findings import Findings
from fapcore._report.ranking import Ranking

RASTER = (470, 470.1, 470.2, 470.3, 470.4)
# Four points to a channel, off the raster, with one loud carrier just above 470.2.
POINTS = [(469.91 + k / 40, -60 if k == 12 else -100) for k in range(24)]


def lines(form, scale=1, points=POINTS):
    return "".join(form.format(f * scale, level) + "\n" for f, level in points)


def shifted(decibels):
    return [(frequency, level + decibels) for frequency, level in POINTS]


WSM = (
    "Receiver;EM 300\nDate/Time;2024-05-02\nRFUnit;dBm\n\nFrequency Range [kHz];469910;470485;25\n"
    "Frequency;RF level (%);RF level;Memory (%);Memory\n"
    + lines("{:.0f};;{};0;0", 1000)
    + "\nMarker;0\n\nScales;2\nLevel (%);Level (units)\n25;10\n"
)


@pytest.fixture
def scanned(saved):
    """Reads two links on `RASTER` under a scan."""

    def read(scan, links="link\na\nb\n", **options):
        rules = saved("type,separation\nseparation,0.1\n", "r.csv")
        options = {"noise_threshold": -85, "frequencies": "470:470.4:0.1MHz"} | options
        return fapcore.read(
            saved(links, "l.csv"), rules=rules, noise=saved(scan, "s.csv"), **options
        )

    return read


@pytest.mark.parametrize(
    "scan",
    [
        lines("{:.3f},{}"),
        lines("{:.3f}, {:.1f}", points=POINTS[::-1]),
        lines("{:.3f}\t{}"),
        lines("{:.0f} {}", 1e6),
        lines("{:.3f};{:.1f}").replace(".", ","),
        lines("{:.3f},{}") + lines("{:.3f},-110"),
        "Frequency (MHz),Amplitude (dBm)\n" + lines("{:.3f},{}"),
        "Sweep of the hall\n\nlevel,freq_khz\n" + lines("{1} dBm,{0:.0f}", 1000),
        "Frequency (MHz),Min (dBm),Max (dBm),Limit (dBm)\n" + lines("{:.3f},-110,{},-20"),
        "Frequency,Live,Max hold\n" + lines("{:.3f},-110,{}"),
        lines("{:.3f},-110,{}"),
        lines("{1},{0:.3f}"),
        "Frequency (MHz),Level (dBW)\n" + lines("{:.3f},{}", points=shifted(-30)),
        "Levels in dBuV\nFrequency,Level\n" + lines("{:.3f},{}", points=shifted(107)),
        "SSID,Channel,RSSI\n" + lines("net,{:.3f},{}"),
        "0,-20\n" + lines("{:.0f},{}", 1e6),
        WSM,
    ],
)
def test_a_loud_channel_is_blocked_however_the_scan_was_exported(scanned, scan):
    problem = scanned(scan)
    assert problem.frequencies == (470, 470.1, 470.3, 470.4)
    assert "1 of 5 frequencies are above -85 dBm, and blocked" in problem.reading["scan"]


def test_a_scan_on_the_raster_speaks_for_each_channel_alone(scanned):
    points = [(f, -50 if f == 470.1 else -85) for f in RASTER]
    assert scanned(lines("{},{}", points=points)).frequencies == (470, 470.2, 470.3, 470.4)


def test_a_coarse_point_covers_the_channels_round_it(scanned):
    assert scanned("469.8,-99\n470.1,-50\n470.4,-99\n").frequencies == (470.3, 470.4)


def test_a_wide_link_hears_more_and_a_fixed_one_stays(scanned):
    links = "link,width,frequency,fixed\nnarrow,0.1,,\nwide,0.3,,\nheard,0.1,470.2,yes\n"
    problem = scanned(lines("{:.3f},{}"), links)
    assert problem.domain("narrow") == (470, 470.1, 470.3, 470.4)
    assert problem.domain("wide") == (470, 470.4)
    assert 470.2 in problem.domain("heard")


def test_a_price_is_charged_for_each_decibel_above_the_threshold(scanned):
    problem = scanned(lines("{:.3f},{}"), noise_price=0.5)
    score = fapcore.evaluate(problem, {"a": 470.2, "b": 470})
    assert (score.cost, score.violations()[0].source) == (12.5, "s.csv, row 13")
    assert fapcore.solve(problem, seed=1).clean


def test_with_no_threshold_a_channel_costs_its_milliwatts(scanned):
    problem = scanned(lines("{:.3f},{}"), noise_threshold=None)
    assert fapcore.evaluate(problem, {"a": 470.2, "b": 470}).cost == pytest.approx(1e-6 + 1e-10)


def test_frequencies_that_the_scan_misses_are_pointed_out(scanned):
    with pytest.warns(UserWarning, match=r"does not cover 2 of the 5 .*\(470.3 to 470.4\)"):
        assert len(scanned(lines("{:.3f},{}", points=POINTS[:12])).frequencies) == 5


@pytest.mark.parametrize(
    ("scan", "options", "message"),
    [
        ("600,-90\n601,-90\n", {}, r"s\.csv: the scan runs from 600 to 601"),
        ("470,-90\n470.1,loud\n", {}, r"s\.csv, line 2: the level in dBm is 'loud'"),
        (WSM, {"noise_threshold": -120}, "links a, b are left with no frequency at or below -120"),
        (WSM, {"noise_threshold": None, "noise_price": 1}, "give noise_threshold too"),
        ("frequency,weight\n470,5\n", {}, "concern a scan, and there is none"),
    ],
)
def test_a_scan_that_cannot_be_used_is_refused(scanned, scan, options, message):
    with pytest.raises(InputError, match=message):
        scanned(scan, **options)


def test_sweeps_of_two_steps_each_speak_for_their_own(scanned):
    fine = lines("{:.2f},{}", points=[(520 + k / 100, -100) for k in range(99)])
    problem = scanned(
        "467,-99\n468,-99\n469,-99\n470,-50\n471,-99\n" + fine, frequencies="470:471:0.25"
    )
    assert problem.frequencies == (470.75, 471)


def test_several_scans_all_count(saved):
    scans = [
        saved(
            lines("{},{}", points=[(f, -50 if f == loud else -99) for f in RASTER]), f"{loud}.csv"
        )
        for loud in RASTER[:2]
    ]
    problem = fapcore.read(saved("a b 0.1\n"), frequencies=RASTER, noise=scans, noise_threshold=-85)
    assert problem.frequencies == RASTER[2:]


def test_a_quiet_scan_still_tells_the_quietest_channel(scanned):
    problem = scanned(
        lines("{},{}", points=zip(RASTER, [-103, -117, -104, -119, -102], strict=True)),
        noise_threshold=None,
    )
    assert set(fapcore.solve(problem, seed=1, max_iterations=999).assignment.values()) == {
        470.1,
        470.3,
    }


def test_prices_that_are_held_once_mean_what_they_do_link_by_link(saved, tmp_path, monkeypatch):
    links = "link,width,frequency,fixed\na,0.1,,\nb,0.3,,\nheard,,470.2,yes\nc,0.1,,\n"
    (
        saved(links, "links.csv"),
        saved("gap\n0.1\n", "rules.csv"),
        saved("470:470.4:0.1", "frequencies.csv"),
    )
    saved("link,frequency,weight\nb,470,7\nc,470.4,\n", "noise.csv")
    options = {
        "noise": saved(lines("{:.3f},{}"), "hall.txt"),
        "noise_threshold": -101,
        "noise_price": 2,
    }
    listed = fapcore.read(tmp_path, **options)
    monkeypatch.setattr("fapcore._model.arrays._LEAST_SHARED_NOISE", 0)
    shared = fapcore.read(tmp_path, **options)
    assert len(arrays_of(shared).stated[-1]) < len(arrays_of(listed).stated[-1])
    fapcore.write(shared, tmp_path / "p.json")
    assert (
        listed == shared == pickle.loads(pickle.dumps(shared)) == fapcore.read(tmp_path / "p.json")
    )
    for a, b, c in itertools.product([*RASTER, None], repeat=3):
        scores = [
            fapcore.evaluate(p, {"a": a, "b": b, "heard": 470.2, "c": c}) for p in (shared, listed)
        ]
        assert len({(s.cost, s.hard_violations, tuple(s.violations())) for s in scores}) == 1
    plan = {"a": 470.2, "b": 470, "heard": 470.2, "c": 470.45}
    ranked = [Ranking(Findings(problem, plan), 4).members() for problem in (shared, listed)]
    costs = [fapcore.solve(p, seed=1, workers=1, max_iterations=500).cost for p in (shared, listed)]
    assert (ranked[0], costs[0]) == (ranked[1], costs[1])
