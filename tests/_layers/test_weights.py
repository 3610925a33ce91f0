"""The file format of weights."""

import io

import numpy as np
import pytest

from vptoolkit._layers import weights
from vptoolkit.denoising._weights import shipped


def test_weights_survive_saving_and_a_newer_version_is_refused(monkeypatch):
    model, file = shipped("grey"), io.BytesIO()
    weights.save(file, model)
    for name, values in weights.load(io.BytesIO(file.getvalue())).items():
        np.testing.assert_allclose(values, model[name], atol=1e-6)
    monkeypatch.setattr(weights, "VERSION", 0)
    with pytest.raises(ValueError, match="version 2"):
        weights.load(io.BytesIO(file.getvalue()))
