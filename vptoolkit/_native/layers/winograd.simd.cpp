// 3x3 convolution by Winograd's F(4x4, 3x3) (Lavin and Gray, 2016): a patch of 4x4 outputs takes
// 36 products for each pair of channels instead of 144. Taps along the depth count as channels.
#include <algorithm>

#include "common/scratch.hpp"
#include "common/simd.hpp"
#include "layers/layers.hpp"

namespace vp::VP_ISA {
namespace {

using layers::Convolution;
using layers::Index;
using V = Vec<float>;

struct Patch {
    Index depth, row, column;
};

VP_INLINE void transform_input(V& a, V& b, V& c, V& d, V& e, V& f) {
    const V p = e - 4.0f * c, q = d - 4.0f * b, r = e - c, s = 2.0f * (d - b);
    a = 4.0f * a - 5.0f * c + e;
    f = 4.0f * b - 5.0f * d + f;
    b = p + q;
    c = p - q;
    d = r + s;
    e = r - s;
}

// Leaves the four outputs in a, b, c and d.
VP_INLINE void transform_output(V& a, V& b, V& c, V& d, V e, V f) {
    const V p = b + c, q = b - c, r = d + e, s = d - e;
    a += p + r;
    b = q + 2.0f * s;
    c = p + 4.0f * r;
    d = q + 8.0f * s + f;
}

// Writes 36 values for each channel, `plane` apart. Reads beyond the source repeat its edge.
void spread(const layers::View<const float>& source, Patch at, float* to, Index plane) {
    Index rows[6], columns[6];
    for (Index i = 0; i < 6; ++i) {
        rows[i] = std::min(at.row + i, source.shape[1] - 1) * source.stride[1];
        columns[i] = std::min(at.column + i, source.shape[2] - 1) * source.stride[2];
    }
    for (Index c = 0; c < source.shape[3]; c += kLanes<float>) {
        const float* from = source.at(at.depth, 0) + c;
        V x[6][6];
        for (int i = 0; i < 6; ++i) {
            for (int j = 0; j < 6; ++j) x[i][j] = load(from + rows[i] + columns[j]);
            transform_input(x[i][0], x[i][1], x[i][2], x[i][3], x[i][4], x[i][5]);
        }
        for (int j = 0; j < 6; ++j) {
            transform_input(x[0][j], x[1][j], x[2][j], x[3][j], x[4][j], x[5][j]);
            for (int i = 0; i < 6; ++i) store(to + (6 * i + j) * plane + c, x[i][j]);
        }
    }
}

void collect(const Convolution& job, Patch at, const float* from, Index plane) {
    const Index rows = std::min<Index>(4, job.target.shape[1] - at.row);
    const Index columns = std::min<Index>(4, job.target.shape[2] - at.column);
    for (Index c = 0; c < job.target.shape[3]; c += kLanes<float>) {
        V x[6][6];
        for (int j = 0; j < 6; ++j) {
            for (int i = 0; i < 6; ++i) x[i][j] = load(from + (6 * i + j) * plane + c);
            transform_output(x[0][j], x[1][j], x[2][j], x[3][j], x[4][j], x[5][j]);
        }
        for (Index i = 0; i < rows; ++i) {
            transform_output(x[i][0], x[i][1], x[i][2], x[i][3], x[i][4], x[i][5]);
            for (Index j = 0; j < columns; ++j) {
                float* to = job.target.at(at.depth, at.row + i, at.column + j) + c;
                V sum = x[i][j] + load(job.bias + c);
                if (job.add) sum += load(to);
                store(to, job.rectify ? (sum > V{} ? sum : V{}) : sum);
            }
        }
    }
}

}  // namespace
}  // namespace vp::VP_ISA

namespace vp::layers {

template <>
void convolve_row<Isa::VP_ISA>(const Convolution& job, Index depth, Index row);

template <>
void convolve_patches<Isa::VP_ISA>(const Convolution& job, Index first, Index count) {
    const Index channels = job.source.shape[3], inputs = job.taps[0] * channels;
    const Index outputs = job.target.shape[3];
    const Index rows = patches_along(job, 1), columns = patches_along(job, 2);
    const auto patch = [&](Index i) {
        return VP_ISA::Patch{i / columns / rows, 4 * (i / columns % rows), 4 * (i % columns)};
    };

    // The odd cache line keeps the 36 planes out of each other's cache sets.
    const Index in_plane = count * inputs + 16, out_plane = count * outputs + 16;
    const Scratch scratch(sizeof(float) * (36 * (in_plane + out_plane) + outputs));
    float* in = static_cast<float*>(scratch.data());
    float* out = in + 36 * in_plane;
    float* no_bias = out + 36 * out_plane;
    for (Index c = 0; c < outputs; ++c) no_bias[c] = 0;

    for (Index i = 0; i < count; ++i) {
        auto at = patch(first + i);
        for (Index tap = 0; tap < job.taps[0]; ++tap, ++at.depth)
            VP_ISA::spread(job.source, at, in + i * inputs + tap * channels, in_plane);
    }
    for (Index k = 0; k < 36; ++k) {
        const Convolution product{{in + k * in_plane, {1, 1, count, inputs}, {0, 0, inputs, 1}},
                                  {out + k * out_plane, {1, 1, count, outputs}, {0, 0, outputs, 1}},
                                  job.weights + k * inputs * outputs,
                                  no_bias,
                                  {1, 1, 1},
                                  1,
                                  false,
                                  false};
        convolve_row<Isa::VP_ISA>(product, 0, 0);
    }
    for (Index i = 0; i < count; ++i)
        VP_ISA::collect(job, patch(first + i), out + i * outputs, out_plane);
}

}  // namespace vp::layers
