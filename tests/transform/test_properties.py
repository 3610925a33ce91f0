"""What holds for every shape, dtype, memory layout, choice of axes and theta."""

import numpy as np
from hypothesis import given, settings, strategies as st
from support.reference import FAMILIES

import vptoolkit as vp

WORKING = {
    "bool": "float32",
    "uint8": "float32",
    "int16": "float32",
    ">u2": "float32",
    "float16": "float32",
    "float32": "float32",
    ">f4": "float32",
    "int32": "float64",
    "uint64": "float64",
    "float64": "float64",
    ">f8": "float64",
    "complex64": "complex64",
    "complex128": "complex128",
    ">c16": "complex128",
}


def unaligned(x):
    copy = np.empty(x.nbytes + 1, np.uint8)[1:].view(x.dtype).reshape(x.shape)
    copy[...] = x
    return copy


LAYOUTS = [
    np.ascontiguousarray,
    np.asfortranarray,
    unaligned,
    lambda x: np.flip(np.flip(x).copy()),
    lambda x: np.repeat(x, 2, axis=-1)[..., ::2],
]


@st.composite
def cases(draw):
    ndim = draw(st.integers(1, 4))
    shape = tuple(draw(st.integers(1, [700, 90, 30, 11][ndim - 1])) for _ in range(ndim))
    axes = draw(st.lists(st.integers(0, ndim - 1), min_size=1, unique=True))
    basis, factor = draw(st.sampled_from(FAMILIES))
    level = draw(st.integers(0, vp.max_level([shape[axis] for axis in axes], factor=factor)))
    theta = st.floats(0.01, 0.99)
    row = theta | st.tuples(*[theta] * len(axes))
    options = {
        "level": level,
        "axes": axes,
        "theta": draw(theta | st.lists(row, min_size=level, max_size=level)),
        "basis": basis,
        "factor": factor,
    }
    return shape, options, np.random.default_rng(draw(st.integers(0, 99)))


@settings(max_examples=250)
@given(cases(), st.sampled_from(list(WORKING)), st.sampled_from(LAYOUTS))
def test_round_trip(case, dtype, layout):
    shape, options, rng = case
    values = rng.uniform(1, 200, shape)
    x = layout((values + 1j * np.flip(values) if "c" in dtype else values).astype(dtype))
    x.flags.writeable = False
    c = vp.wavedecn(x, **options)
    before = c.array.copy()
    result = vp.waverec(c)
    assert result.shape == shape
    assert result.flags.c_contiguous
    assert result.dtype == c.array.dtype == WORKING[dtype]
    np.testing.assert_array_equal(c.array, before)
    tolerance = 1e-5 if result.real.dtype == np.float32 else 1e-12
    assert np.abs(result - x).max() <= tolerance * np.abs(x).max()
    plain = vp.wavedecn(np.array(x, np.result_type(result, float), order="C"), **options).array
    assert np.abs(c.array - plain).max() <= tolerance * np.abs(plain).max()


@given(cases())
def test_orthonormal_basis_keeps_energy(case):
    shape, options, rng = case
    x = rng.standard_normal(shape)
    c = vp.wavedecn(x, **options | {"basis": "orthonormal"})
    assert c.array.shape == shape
    np.testing.assert_allclose(np.linalg.norm(c.array), np.linalg.norm(x), rtol=1e-13)


@given(cases(), st.booleans())
def test_operator_is_the_transform_and_has_its_adjoint(case, inverse):
    shape, options, rng = case
    a = vp.operator(shape, inverse=inverse, **options)
    x, y = (rng.standard_normal(n) + 1j * rng.standard_normal(n) for n in a.shape[::-1])
    if inverse:
        expected = vp.waverec(vp.wavedecn(np.zeros(shape), **options).with_array(x))
    else:
        expected = vp.wavedecn(x.reshape(shape), **options).array
    np.testing.assert_array_equal(a @ x, expected.ravel())
    scale = np.linalg.norm(a @ x) * np.linalg.norm(y)
    assert abs(np.vdot(y, a @ x) - np.vdot(a.H @ y, x)) <= 1e-13 * scale


@given(cases())
def test_bands_tile_the_array_and_gaps_are_zero(case):
    shape, options, rng = case
    c = vp.wavedecn(rng.standard_normal(shape), **options)
    counts = c.with_array(np.zeros(c.array.size))
    counts.approx += 1
    for bands in counts.details:
        for key in bands:
            bands[key] += 1
    assert counts.array.max() == 1
    assert not c.array[counts.array == 0].any()
    assert counts.array.sum() >= np.prod(shape)


@settings(max_examples=40)
@given(cases())
def test_parts_add_up(case):
    shape, options, rng = case
    x = rng.standard_normal(shape)
    parts = vp.mra(x, **options)
    assert len(parts) == options["level"] + 1
    np.testing.assert_allclose(sum(parts), x, atol=1e-12)
    coarse = vp.wavedecn(x, **options)
    coarse.details[:] = [dict.fromkeys(bands, 0) for bands in coarse.details]
    np.testing.assert_array_equal(parts[0], vp.waverec(coarse))
