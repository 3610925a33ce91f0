// The filter that takes ringing out of decoded components. codec/_filter.py fits its weights.
#pragma once

#include <cstddef>
#include <cstdint>

#include "common/isa.hpp"

namespace vp::codec {

constexpr int kFilterReach = 16;    // the furthest a tap lies along any axis
constexpr int kFilterChannels = 3;  // the most components that are filtered

// Taps that share their weights follow each other.
struct Tap {
    int64_t slice, row, column, group;
};

template <class Real>
struct FilterJob {
    Real* components;  // [channels][blocks][slices][rows][columns], filtered in place
    std::size_t channels, blocks, slices, rows, columns;
    const Tap* taps;
    std::size_t tap_count, groups;
    const Real* weights;  // [channels][2][groups][3]
    Real step;
};

template <Isa>
void filter(const FilterJob<float>& job);

template <Isa>
void filter(const FilterJob<double>& job);

}  // namespace vp::codec
