// The entry points that are compiled for each instruction set.
#pragma once

#include <cstddef>

#include "common/isa.hpp"
#include "dct/plan.hpp"

namespace vp::dct {

using Index = std::ptrdiff_t;

// An axis of the source and target arrays. Strides count elements.
struct Axis {
    Index size, source_stride, target_stride;
};

// The lines of two arrays, which may be the same array.
template <class T>
struct Lines {
    const T* source;
    T* target;
    Index source_step, target_step;  // along a line
    std::vector<Axis> batch;         // the other axes
};

template <Isa, class T>
void run_lines(const Program<T>& program, Lines<T> lines, int workers);

// The DCT-II, or its transpose, of one contiguous line. `source` may be `target`.
template <Isa, class T>
void run_four_step(const FourStep<T>& plan, const T* source, T* target, T* work, bool transposed,
                   int workers);

// Mixes centre[-j] and centre[j] for 0 < j < radius: vptoolkit._dct.Fold on one contiguous line.
template <Isa, class T>
void run_fold(T* centre, Index radius, double power, bool transposed, bool smooth);

}  // namespace vp::dct
