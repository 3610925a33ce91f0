import csv
import json
from html.parser import HTMLParser

import numpy as np
import pytest

import vptoolkit as vp
from vptoolkit import compare
from vptoolkit.compare import Row, metrics, peers
from vptoolkit.compare._samples import Sample, find_sources, load
from vptoolkit.compare._summary import verdicts
from vptoolkit.compare._tasks import TASKS
from vptoolkit.compare._tasks.approximation import border_mask

GREY = vp.data.camera()[100:164, 200:280]
FAST = {"quick": True, "wavelets": "db2"}


@pytest.fixture(scope="module")
def results():
    samples = {
        "signal": vp.data.ecg(),
        "colour": vp.io.Image(vp.data.astronaut()[60:188, 160:288], "YXC"),
        "volume": vp.data.mri()[8:14, 16:80, 24:104],
    }
    return compare.run(samples, **FAST)


def one(results, **wanted):
    (row,) = (r for r in results.rows if all(getattr(r, k) == v for k, v in wanted.items()))
    return row


def test_other_factors_get_rows_of_their_own_except_in_the_codec():
    x = vp.data.signal("doppler", 1000)
    tasks = ["transform", "approximation", "denoising", "compression"]
    results = compare.run({"x": x}, tasks=tasks, factors=(2, 5), **FAST)
    for name, options in [
        ("VP orthonormal, factor 2", {"factor": 2}),
        ("VP modal, factor 5", {"factor": 5, "basis": "modal"}),
    ]:
        rows = [row for row in results.rows if row.method == name]
        assert {row.task for row in rows if not row.error} == set(tasks[:3])
        kept = vp.waverec(vp.keep_largest(vp.wavedec(x, **options), 0.05))
        row = one(results, method=name, task="approximation", value=5)
        assert row.psnr == pytest.approx(metrics.psnr(x, kept), abs=0.1)
    assert not [verdict for verdict in results.summary() if "factor" in verdict.method]
    with pytest.raises(ValueError, match="factor must be one of"):
        compare.run({"x": x}, factors=4)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.ids, self.text = set(), [], set(), ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]
        self.ids |= {value for name, value in attributes if name == "id"}

    def handle_data(self, data):
        self.text += data


def test_every_task_has_a_verdict_for_every_kind(results):
    assert [row for row in results.rows if row.error and "budget" not in row.error] == []
    assert {(v.kind, v.task) for v in results.summary()} == {
        (kind, task) for kind in ("signals", "images", "volumes") for task in TASKS
    }


def test_rows_hold_what_the_public_functions_give(results):
    x = vp.data.ecg()
    kept = vp.waverec(vp.keep_largest(vp.wavedecn(x), 0.05))
    row = one(results, sample="signal", task="approximation", value=5, role="default")
    assert row.psnr == pytest.approx(metrics.psnr(x, kept))

    ends = np.r_[:4, -4:0]
    row = one(results, sample="signal", task="borders", role="default")
    assert row.border_psnr == pytest.approx(metrics.psnr(x[ends], kept[ends], np.ptp(x)))

    sigma = np.ptp(x) * 25 / 255
    clean = vp.denoise(metrics.add_noise(x, sigma, 0, "signal"), sigma)
    row = one(results, sample="signal", method="VP denoise, auto")
    assert row.psnr == pytest.approx(metrics.psnr(x, clean))


def test_no_codec_passes_the_budget(results):
    rows = [row for row in results.rows if row.sample == "colour" and row.bytes]
    rows = [row for row in rows if row.task == "compression"]
    assert {"VP compress", "JPEG", "JPEG 2000"} <= {row.method for row in rows}
    for row in rows:
        assert row.bytes <= row.value * 128**2 / 8


def test_sizes_are_compared_at_one_bound(results):
    rows = [r for r in results.rows if (r.task, r.sample, r.value) == ("bounds", "volume", 0.01)]
    sizes = {row.method: row.bytes for row in rows}
    assert set(sizes) == {"VP compress", "SPERR", "SZ3", "ZFP"}
    assert all(0 < row.max_error <= 0.0101 for row in rows)
    (verdict,) = verdicts(rows)
    ours = sizes.pop("VP compress")
    assert verdict.lead == f"{ours / min(sizes.values()):.2f}x the size"


def test_a_fourth_channel_is_not_taken_for_alpha():
    x = np.stack([GREY, GREY[::-1], 255 - GREY, 0 * GREY], -1)
    results = compare.run(x, tasks="resizing", channel_axis=-1, quick=True)
    assert all(abs(verdict.margin) < 2 for verdict in results.summary())


def test_a_peer_gets_the_boundary_mode_that_suits_it():
    k = np.arange(512)
    signals = {"ramp": k / 512, "periodic": np.sin(2 * np.pi * k / 512)}
    results = compare.run(signals, tasks="borders", wavelets="db4")
    assert one(results, sample="ramp", role="peer").variant.startswith("symmetric")
    assert one(results, sample="periodic", role="peer").variant.startswith("periodization")


def test_the_three_files_agree_and_the_page_stands_alone(results, tmp_path):
    page = Page(results.save(tmp_path / "new" / "folder"))
    assert any(link.startswith("data:image/png") for link in page.links)
    assert all(link.startswith("data:") or link[1:] in page.ids for link in page.links)
    assert all(verdict.lead in page.text for verdict in results.summary())

    content = json.loads((tmp_path / "new/folder/results.json").read_text())
    assert content["versions"]["numpy"] == np.__version__
    assert content["settings"]["seed"] == 0 and content["hardware"]["cores"] >= 1
    with (tmp_path / "new/folder/results.csv").open(newline="") as file:
        table = list(csv.DictReader(file))
    assert len(table) == len(content["rows"]) == len(results.rows)
    for line, row in zip(table, content["rows"], strict=True):
        assert float(line["psnr"] or 0) == pytest.approx(float(row["psnr"] or 0), rel=1e-5)


def test_names_stay_text(tmp_path):
    names = ["<b>bold</b> & {{ 1 }}.png", "=1+1", "-2", "007", "plain.png"]
    results = compare.run(dict.fromkeys(names, GREY), tasks="borders", **FAST)
    page = Page(results.save(tmp_path))
    assert "b" not in page.tags and names[0] in page.text
    with (tmp_path / "results.csv").open(newline="") as file:
        cells = {line["sample"] for line in csv.DictReader(file)}
    assert cells == {names[0], "'=1+1", "'-2", "'007", "plain.png"}


def test_a_failing_peer_is_a_marked_row(monkeypatch, tmp_path):
    def broken(x, shape, channel_axis):
        raise RuntimeError("out of order")

    monkeypatch.setitem(peers.RESIZERS, "broken", peers.Method(broken))
    monkeypatch.setitem(peers.RESIZERS, "nan", peers.Method(lambda x, s, c: np.full(s, np.nan)))
    results = compare.run(GREY, tasks="resizing", quick=True)
    assert {row.method for row in results.rows if row.error} == {"broken", "nan"}
    assert "RuntimeError: out of order" in Page(results.save(tmp_path)).text


def test_an_exact_result_is_saved_as_strict_json(tmp_path):
    results = compare.run(np.repeat([0.0, 4.0], 128), tasks="borders", wavelets="haar")
    results.rows.append(
        Row("a", "signals", "borders", "", "theta sweep", "", 1, "m", "ours", psnr=np.inf)
    )
    results.save(tmp_path)
    content = json.loads((tmp_path / "results.json").read_text(), parse_constant=pytest.fail)
    assert content["rows"][-1]["psnr"] == "Infinity"
    assert results.summary()[0].outcome == "behind"


def test_the_verdict_pairs_cases_and_lists_losses():
    def row(sample, method, psnr):
        role = "default" if method == "VP" else "peer"
        return Row(sample, "images", "denoising", "", "g", "sigma", 25, method, role, psnr=psnr)

    scores = {"VP": (30, 40), "steady": (31, 38), "partial": (None, 39)}
    rows = [
        row(sample, method, psnr)
        for method, pair in scores.items()
        for sample, psnr in zip(("hard", "easy"), pair, strict=True)
        if psnr
    ]
    (verdict,) = verdicts(rows)
    assert (verdict.peer, verdict.margin, verdict.outcome) == ("steady", 0.5, "ahead")
    assert (verdict.won, verdict.cases) == (1, 2)
    assert verdict.losses == ("hard at sigma 25: -1.00 dB against steady",)


def test_the_seed_fixes_the_noise():
    def scores(seed):
        results = compare.run(vp.data.ecg(), tasks="denoising", seed=seed, **FAST)
        return [row.psnr for row in results.rows]

    assert scores(1) == scores(1) != scores(2)


@pytest.mark.parametrize(
    ("shape", "expected"),
    [((100, 200), (64, 64)), ((4, 100, 200), (4, 32, 32)), ((9000,), (4096,)), ((9, 9), (9, 9))],
)
def test_large_samples_are_cropped_about_their_centre(shape, expected):
    x = np.indices(shape).sum(0)
    cropped = Sample("x", x).cropped(4096).data
    assert cropped.shape == expected and cropped.mean() == x.mean()


def test_a_zarr_store_is_one_sample(tmp_path):
    pytest.importorskip("zarr")
    volume = vp.data.mri()[:4, 30:50, 40:60]
    vp.io.write(tmp_path / "scan.zarr", volume)
    for given in (tmp_path / "scan.zarr", tmp_path):
        [source] = find_sources(given, None)
        np.testing.assert_array_equal(load(source, None).data, volume)


def test_a_short_axis_has_no_border():
    assert border_mask((5, 20)).sum() == 5 * 8
    assert border_mask((20, 20)).sum() == 20**2 - 12**2


@pytest.mark.parametrize(
    ("inputs", "options", "message"),
    [
        (GREY, {"tasks": "speed"}, "'transform'"),
        (GREY, {"tasks": []}, "tasks is empty"),
        (GREY, {"wavelets": "morl"}, "no discrete wavelet 'morl'"),
        ([], {}, "inputs is empty"),
        (np.ones((20, 20)), {}, "constant"),
        (np.eye(5), {}, "too small"),
        (np.ones((20, 2, 2, 2)), {}, "one to three axes"),
        (np.r_[:20, np.nan], {}, "index 20"),
    ],
)
def test_bad_arguments_are_named(inputs, options, message):
    with pytest.raises(ValueError, match=message):
        compare.run(inputs, **options)
