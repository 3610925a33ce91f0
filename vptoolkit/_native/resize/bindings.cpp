#include "common/bindings.hpp"

#include <nanobind/stl/optional.h>

#include <stdexcept>

#include "resize/banded.hpp"

namespace vp::resize {
namespace {

template <class... Traits>
using Array = nb::ndarray<nb::c_contig, nb::device::cpu, Traits...>;
using Indices = Array<const std::int64_t, nb::ndim<1>>;
using Windows = Array<const std::int64_t, nb::shape<-1, 2>>;

void require(bool condition, const char* message) {
    if (!condition) throw std::invalid_argument(message);
}

Sample sample_of(nb::dlpack::dtype type) {
    if (type == nb::dtype<std::uint8_t>()) return Sample::u8;
    if (type == nb::dtype<std::uint16_t>()) return Sample::u16;
    if (type == nb::dtype<std::int16_t>()) return Sample::i16;
    if (type == nb::dtype<float>()) return Sample::f32;
    require(type == nb::dtype<double>(), "unsupported dtype");
    return Sample::f64;
}

template <class A>
Planes planes_of(const A& array) {
    require(array.size() > 0, "empty array");
    require(array.shape(0) == 1 || array.shape(0) == 3, "there must be one plane or three");
    return {const_cast<void*>(static_cast<const void*>(array.data())), sample_of(array.dtype()),
            array.shape(0), array.shape(2)};
}

void check_indices(const Job& job) {
    const auto taps = static_cast<std::int64_t>(job.taps);
    const auto last = static_cast<std::int64_t>(job.source.length) - taps;
    for (std::size_t j = 0; j < job.target.length; ++j) {
        const std::int64_t first = job.first[j];
        require(first >= (j ? job.first[j - 1] : 0) && first <= last, "taps out of range or order");
        if (!job.windows) continue;
        const std::int64_t begin = job.windows[2 * j], end = job.windows[2 * j + 1];
        require(first <= begin && begin < end && end <= first + taps, "window outside the taps");
    }
}

void apply(Array<nb::ro, nb::ndim<4>> source, Array<nb::ndim<4>> target, Indices first,
           Array<nb::ro, nb::ndim<2>> weights, std::optional<Windows> windows, int workers) {
    const Job job{planes_of(source),
                  planes_of(target),
                  source.shape(1),
                  source.shape(3),
                  weights.shape(1),
                  first.data(),
                  weights.data(),
                  windows ? windows->data() : nullptr,
                  workers};
    const std::size_t length = job.target.length;
    require(target.shape(1) == job.outer && target.shape(3) == job.inner && job.taps > 0 &&
                first.shape(0) == length && weights.shape(0) == length &&
                (!windows || windows->shape(0) == length),
            "shapes do not match");
    require(windows || job.source.planes + job.target.planes == 2, "bounds need windows");
    const bool wide = job.source.sample == Sample::f64;
    require(wide == (job.target.sample == Sample::f64) &&
                sample_of(weights.dtype()) == (wide ? Sample::f64 : Sample::f32),
            "precisions do not match");
    nb::gil_scoped_release release;
    check_indices(job);
    dispatch([&](auto isa) { apply_banded<isa()>(job); });
}

}  // namespace
}  // namespace vp::resize

VP_BINDINGS(resize, m) {
    m.def("apply_banded", vp::resize::apply, nb::arg("source").noconvert(),
          nb::arg("target").noconvert(), nb::arg("first"), nb::arg("weights"),
          nb::arg("windows").none(), nb::arg("workers"));
}
