import numpy as np
import pytest

from vptoolkit import data


@pytest.mark.parametrize(
    ("name", "shape", "dtype"),
    [
        ("camera", (512, 512), "uint8"),
        ("astronaut", (512, 512, 3), "uint8"),
        ("cat", (300, 451, 3), "uint8"),
        ("coffee", (400, 600, 3), "uint8"),
        ("text", (191, 384), "uint8"),
        ("ecg", (1024,), "int32"),
        ("mri", (24, 96, 128), "int16"),
    ],
)
def test_real_samples_are_as_documented(name, shape, dtype):
    x = getattr(data, name)()
    assert (x.shape, x.dtype) == (shape, dtype)
    assert x.flags.writeable and x.std() > 10


@pytest.mark.parametrize("name", data.SIGNALS)
def test_signals_have_any_length(name):
    for n in range(1, 130):
        x = data.signal(name, n)
        assert x.shape == (n,) and np.isfinite(x).all()


def test_the_papers_function_has_three_jumps():
    assert (abs(np.diff(data.paper_function(np.linspace(-1, 1, 2000)))) > 1).sum() == 3


def test_the_phantom_is_a_shell_on_an_empty_background():
    volume = data.phantom((30, 40, 50))
    assert (volume.min(), volume.max(), volume[0, 0, 0]) == (0, 1, 0)
    assert volume[15, 20, 25] == pytest.approx(0.3)


def test_the_zone_plate_reaches_half_a_cycle_a_pixel():
    row = data.zone_plate(401)[200]
    # A frequency that rises evenly to 1/2 over 200 pixels makes 50 cycles.
    assert np.count_nonzero(np.diff(row[200:] > 0.5)) == pytest.approx(100, abs=2)


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="'doppler'"):
        data.signal("chirp")
    with pytest.raises(ValueError, match="one number or 3"):
        data.phantom((4, 4))
    with pytest.raises(ValueError, match="at least 1"):
        data.zone_plate(0)
