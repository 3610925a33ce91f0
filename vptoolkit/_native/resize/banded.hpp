// A banded matrix applied along the middle axis of an array, with the bounds that clamp it.
#pragma once

#include <cstddef>
#include <cstdint>

#include "common/isa.hpp"

namespace vp::resize {

enum class Sample { u8, u16, i16, f32, f64 };

// A C-ordered array of shape (planes, outer, length, inner). Three planes are the values, their
// lower bounds and their upper bounds. One plane is its own bounds.
struct Planes {
    void* data;
    Sample sample;
    std::size_t planes, length;
};

// Output j is the sum over k < taps of weights[j][k] * source[first[j] + k]. Its bounds are the
// extremes of the source's bounds over [windows[j][0], windows[j][1]), a part of the same taps.
// They are stored if the target has three planes, and applied if it has one.
struct Job {
    Planes source, target;
    std::size_t outer, inner, taps;
    const std::int64_t* first;    // never decreases
    const void* weights;          // double if the samples are, else float
    const std::int64_t* windows;  // null for no bounds
    int workers;
};

template <Isa>
void apply_banded(const Job& job);

}  // namespace vp::resize
