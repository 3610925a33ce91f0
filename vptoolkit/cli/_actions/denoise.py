"""Denoising one file."""

import string
from typing import Any

import numpy as np

from ..._checks import Array
from ...denoising.pipeline import make_plan
from ...io import Image
from .._console import FileResult
from .._job import Job, fields_of, frame_count, nan_policy, size_of
from .describe import kept_columns


def denoise_file(job: Job, **choices: Any) -> FileResult:
    """Denoise, lazily if the input is large; `choices` are keywords of `vptoolkit.denoise`."""
    image = job.open()
    target = job.claim_for(image)
    job.check_result(image.data.size, image, target)
    choices["nan_policy"] = nan_policy(image)
    parts = _with_channels_apart(image)
    count = frame_count(parts)
    sigmas: list[tuple[float, ...]] = []
    methods: list[str] = []

    def denoised(part: Image) -> Array:
        plan = make_plan(part.data, channel_axis=part.channel_axis, alpha=part.has_alpha, **choices)
        done = len(sigmas)
        sigmas.append(plan.sigma)
        methods.append(plan.method)
        return plan.apply(
            part.data,
            dtype=job.settings.dtype,
            progress=lambda share: job.progress((done + share) / count),
            workers=job.settings.workers,
        )

    result = job.write(target, image.with_data(parts.map_frames(denoised).data))
    letters = parts.frame_axes
    by_frame = np.reshape(sigmas, [*(parts.length(letter) for letter in letters), -1])
    over = tuple(index for index, letter in enumerate(letters) if letter in image.axes)
    sigma = by_frame.mean(axis=over).ravel().tolist()
    fields = {"sigma": sigma, "sigma_estimated": choices["sigma"] is None, "method": methods[0]}
    return FileResult(
        target,
        _summary(result, sigma, choices["sigma"] is None, methods[0]),
        fields_of(result) | fields,
    )


def _with_channels_apart(image: Image) -> Image:
    """Make frames of channels that aren't colours, so that three stains aren't mixed as RGB."""
    if "color" in image.metadata or image.has_alpha:
        return image
    spare = min(set(string.ascii_uppercase) - set(image.axes + "XYZNC"))
    return Image(image.data, image.axes.replace("C", spare))


def _summary(image: Image, sigma: list[float], estimated: bool, method: str) -> str:
    shown = [f"{value:.3g}" if value < 1000 else f"{value:.0f}" for value in sigma]
    noise = f"sigma {shown[0]}"
    if estimated:
        mean = "mean " * (frame_count(image) > 1)
        noise = f"estimated {mean}sigma {', '.join(shown[:6])}" + ", ..." * (len(shown) > 6)
    kept = ", ".join(kept_columns(image))
    return f"{size_of(image)}, {noise}, method {method}" + f"; not filtered: {kept}" * bool(kept)
