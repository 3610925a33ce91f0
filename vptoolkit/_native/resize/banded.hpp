// A banded matrix applied along the middle axis of an array, and the clamp that follows it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "common/isa.hpp"

namespace vp::resize {

enum class Sample { u8, u16, i16, f32, f64 };

// A C-ordered array of shape (planes, outer, length, inner). The first plane holds the values.
// Pair p of bounds is the planes 2p - 1 and 2p, lower and upper; pair 0 is the values themselves.
struct Planes {
    void* data;
    Sample sample;
    std::size_t planes, length;
};

// `resizing/_clamp.py` defines the clamp. The arrays have an entry for each row of the matrix.
struct Clamp {
    const std::int64_t* windows;  // the half-open range of samples that bound a row, in its taps
    const std::int64_t* cells;    // the row's place on the coarser grid; never decreases
    const void* fractions;        // and how far it lies towards the next cell
    const void* spread;           // a weight for each distance in cells, up to `reach`
    std::size_t reach;
    bool enlarges;                   // so that a row on a cell is on a sample
    std::size_t skip;                // rows before the first one that the target holds
    std::vector<std::size_t> pairs;  // of the source: to clamp by, then one for each target pair
    Planes estimates;                // if it has data, it takes the place of the matrix's sums
};

// Row j is the sum over k < taps of weights[j][k] * source[first[j] + k].
struct Job {
    Planes source, target;
    std::size_t outer, inner, rows, taps;
    const std::int64_t* first;  // never decreases
    const void* weights;        // like all tables: double if the samples are, else float
    const Clamp* clamp;         // or null
    int workers;
};

template <Isa>
void apply_banded(const Job& job);

}  // namespace vp::resize
