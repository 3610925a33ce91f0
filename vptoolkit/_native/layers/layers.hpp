// The convolutions that the learned models are made of. An image is a volume of depth 1.
#pragma once

#include <array>
#include <cstddef>

#include "common/isa.hpp"

namespace vp::layers {

using Index = std::ptrdiff_t;

// An array of four axes, with strides in elements.
template <class T>
struct View {
    T* data;
    std::array<Index, 4> shape, stride;

    T* at(Index i, Index j, Index k = 0, Index l = 0) const {
        return data + i * stride[0] + j * stride[1] + k * stride[2] + l * stride[3];
    }
};

constexpr Index kChannelMultiple = 16;  // fills the widest vector

// target = bias + weights * source, without padding. Axes: depth, row, column, channel.
struct Convolution {
    View<const float> source;
    View<float> target;
    const float* weights;  // depth, row, column, source channel, target channel
    const float* bias;
    std::array<Index, 3> taps;
    Index step;
    bool add;        // to what the target holds
    bool rectify;    // in convolve_patches only
    Index side = 4;  // of its patches: 4 or 6
};

constexpr Index kBatch = 24;  // patches: whole blocks of registers on every instruction set

inline Index patches_along(const Convolution& job, int axis) {
    return (job.target.shape[axis] + job.side - 1) / job.side;
}

// Convolves with a kernel of 3 rows and columns, for up to kBatch patches in storage order.
// The weights are transformed: side + 2 by side + 2, then depth, source channel, target channel.
template <Isa>
void convolve_patches(const Convolution& job, Index first, Index count);

// Convolves with any kernel, for one row of outputs.
template <Isa>
void convolve_row(const Convolution& job, Index depth, Index row);

}  // namespace vp::layers
