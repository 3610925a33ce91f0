#include <algorithm>

#include "layers/arrays.hpp"

namespace vp::layers {
namespace {

template <class T>
bool fills_vectors(const View<T>& view) {
    return view.shape[3] % kChannelMultiple == 0 && view.stride[3] == 1;
}

Convolution checked(const Array<const float>& source, const Dense<const float, 5>& weights,
                    const Dense<const float, 1>& bias, const Array<float>& target,
                    std::array<Index, 3> taps, Index step, bool add, bool rectify) {
    const Convolution job{
        view_of(source), view_of(target), weights.data(), bias.data(), taps, step, add, rectify};
    require(step > 0, "the step must be positive");
    for (int axis = 0; axis < 3; ++axis)
        require((job.target.shape[axis] - 1) * step + taps[axis] <= job.source.shape[axis],
                "the source is too small");
    require(weights.shape(3) == source.shape(3) && weights.shape(4) == target.shape(3) &&
                bias.size() == target.shape(3),
            "the numbers of channels differ");
    require(fills_vectors(job.target), "the target needs a multiple of 16 adjacent channels");
    return job;
}

void convolve(Array<const float> source, Dense<const float, 5> weights, Dense<const float, 1> bias,
              Array<float> target, Index step, bool add, int workers) {
    const auto size = view_of(weights).shape;
    const auto job =
        checked(source, weights, bias, target, {size[0], size[1], size[2]}, step, add, false);
    for_each_row(job.target, workers,
                 [&](auto isa, Index depth, Index row) { convolve_row<isa()>(job, depth, row); });
}

void winograd(Array<const float> source, Dense<const float, 5> weights, Dense<const float, 1> bias,
              Array<float> target, bool add, bool rectify, int workers) {
    const auto size = view_of(weights).shape;
    auto job = checked(source, weights, bias, target, {size[2], 3, 3}, 1, add, rectify);
    job.side = size[0] - 2;
    require((size[0] == 6 || size[0] == 8) && size[1] == size[0],
            "the weights must be transformed");
    require(fills_vectors(job.source), "the source needs a multiple of 16 adjacent channels");
    const Index patches = job.target.shape[0] * patches_along(job, 1) * patches_along(job, 2);
    nb::gil_scoped_release unlocked;
    parallel_for((patches + kBatch - 1) / kBatch, workers, [&](std::size_t task) {
        const Index first = kBatch * static_cast<Index>(task);
        const Index count = std::min(kBatch, patches - first);
        dispatch([&](auto isa) { convolve_patches<isa()>(job, first, count); });
    });
}

}  // namespace
}  // namespace vp::layers

VP_BINDINGS(layers, m) {
    using namespace nb::literals;
    m.def("convolve", vp::layers::convolve, "source"_a, "weights"_a, "bias"_a,
          "target"_a.noconvert(), "step"_a, "add"_a, "workers"_a);
    m.def("winograd", vp::layers::winograd, "source"_a, "weights"_a, "bias"_a,
          "target"_a.noconvert(), "add"_a, "rectify"_a, "workers"_a);
}
