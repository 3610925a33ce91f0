// What the learned denoiser does before and after its convolutions. It works on cells of 2x2 pixels
// or 2x2x2 voxels, and each function does one row of them.
#pragma once

#include "layers/layers.hpp"

namespace vp::denoise {

using layers::Index;
using layers::View;

// For each band: the cell's coefficients, with large ones compressed, then their root mean square.
// `bands` has the axes band, depth, row, column; `features` has depth, row, feature, column.
template <Isa>
void describe_row(View<const float> bands, View<float> features, Index depth, Index row);

// Multiplies each band by the logistic function of its entry in `logits`, which is channels last.
template <Isa>
void share_row(View<float> bands, View<const float> logits, Index depth, Index row);

}  // namespace vp::denoise
