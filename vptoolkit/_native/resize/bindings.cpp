#include "common/bindings.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <stdexcept>

#include "common/threads.hpp"
#include "resize/area.hpp"
#include "resize/banded.hpp"

namespace vp::resize {
namespace {

template <class... Traits>
using Array = nb::ndarray<nb::c_contig, nb::device::cpu, Traits...>;
using Indices = Array<const std::int64_t, nb::ndim<1>>;
using Windows = Array<const std::int64_t, nb::shape<-1, 2>>;
using Block = Array<nb::ro, nb::ndim<4>>;
using Table = Array<nb::ro, nb::ndim<1>>;
// The members of Clamp, in order.
using ClampTables = std::tuple<Windows, Indices, Table, Table, bool, std::size_t,
                               std::vector<std::size_t>, std::optional<Block>>;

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
    return {const_cast<void*>(static_cast<const void*>(array.data())), sample_of(array.dtype()),
            array.shape(0), array.shape(2)};
}

void check_first(const Indices& first, std::size_t taps, std::size_t length) {
    const auto last = static_cast<std::int64_t>(length) - static_cast<std::int64_t>(taps);
    for (std::size_t j = 0; j < first.size(); ++j)
        require(first(j) >= (j ? first(j - 1) : 0) && first(j) <= last,
                "taps out of range or order");
}

Clamp checked(const ClampTables& tables, const Job& job, Sample precision) {
    const auto& [windows, cells, fractions, spread, enlarges, skip, pairs, estimates] = tables;
    require(windows.shape(0) == job.rows && cells.size() == job.rows &&
                fractions.size() == job.rows && spread.size() > 0 && skip <= job.rows &&
                job.target.length <= job.rows - skip,
            "the clamp's tables do not match");
    require(sample_of(fractions.dtype()) == precision && sample_of(spread.dtype()) == precision,
            "precisions do not match");
    require(2 * pairs.size() == job.target.planes + 1 &&
                *std::max_element(pairs.begin(), pairs.end()) < (job.source.planes + 1) / 2,
            "the pairs of bounds do not match");
    const auto taps = static_cast<std::int64_t>(job.taps);
    for (std::size_t j = 0; j < job.rows; ++j) {
        const std::int64_t first = job.first[j], begin = windows(j, 0), end = windows(j, 1);
        require(first <= begin && begin < end && end <= first + taps, "window outside the taps");
        require(!j || cells(j) == cells(j - 1) || cells(j) - 1 == cells(j - 1),
                "cells out of order");
    }
    require(!estimates ||
                (estimates->shape(1) == job.outer && estimates->shape(2) == job.rows &&
                 estimates->shape(3) == job.inner && sample_of(estimates->dtype()) == precision),
            "the estimates do not match");
    return {windows.data(),
            cells.data(),
            fractions.data(),
            spread.data(),
            spread.size() - 1,
            enlarges,
            skip,
            pairs,
            estimates ? planes_of(*estimates) : Planes{}};
}

void apply(Block source, Array<nb::ndim<4>> target, Indices first,
           Array<nb::ro, nb::ndim<2>> weights, std::optional<ClampTables> tables, int workers) {
    Job job{
        planes_of(source), planes_of(target), source.shape(1), source.shape(3), weights.shape(0),
        weights.shape(1),  first.data(),      weights.data(),  nullptr,         workers};
    require(
        target.shape(1) == job.outer && target.shape(3) == job.inner && job.taps > 0 &&
            first.size() == job.rows &&
            (tables || (job.rows == job.target.length && source.shape(0) + target.shape(0) == 2)),
        "shapes do not match");
    const bool wide = job.source.sample == Sample::f64;
    const Sample precision = wide ? Sample::f64 : Sample::f32;
    require(wide == (job.target.sample == Sample::f64) && sample_of(weights.dtype()) == precision,
            "precisions do not match");
    check_first(first, job.taps, job.source.length);
    const Clamp clamp = tables ? checked(*tables, job, precision) : Clamp{};
    if (tables) job.clamp = &clamp;
    nb::gil_scoped_release release;
    dispatch([&](auto isa) { apply_banded<isa()>(job); });
}

using Matrix = std::tuple<Indices, Array<const float, nb::ndim<2>>>;

Shares checked(const Matrix& matrix, std::size_t source, std::size_t target) {
    const auto& [first, weights] = matrix;
    require(first.size() == target && weights.shape(0) == target && weights.size() > 0,
            "shapes do not match");
    check_first(first, weights.shape(1), source);
    return {first.data(), weights.data(), weights.shape(1)};
}

template <class Byte>
Images<Byte> images_of(const Array<Byte, nb::ndim<4>>& array) {
    require(array.size() > 0 && array.shape(3) <= 4, "there must be one to four channels");
    return {array.data(), array.shape(0), array.shape(1), array.shape(2), array.shape(3)};
}

void average(Array<const std::uint8_t, nb::ndim<4>> source, Array<std::uint8_t, nb::ndim<4>> target,
             Matrix down, Matrix across, bool halves, int workers) {
    const auto from = images_of<const std::uint8_t>(source);
    const auto to = images_of<std::uint8_t>(target);
    require(from.count == to.count && from.channels == to.channels &&
                (!halves || (from.rows >= 2 * to.rows && from.columns >= 2 * to.columns)),
            "shapes do not match");
    const Averaging job{from, to, checked(down, from.rows, to.rows),
                        checked(across, from.columns, to.columns), halves};
    const std::size_t bytes = std::max(source.size(), target.size()) / to.count;
    const std::size_t parts = std::min(1 + bytes / (1 << 18), to.rows);
    nb::gil_scoped_release release;
    parallel_for(to.count * parts, workers, [&](std::size_t task) {
        const std::size_t part = task % parts;
        dispatch([&](auto isa) {
            average_rows<isa()>(job, task / parts, to.rows * part / parts,
                                to.rows * (part + 1) / parts);
        });
    });
}

}  // namespace
}  // namespace vp::resize

VP_BINDINGS(resize, m) {
    using namespace nb::literals;
    m.def("apply_banded", vp::resize::apply, "source"_a.noconvert(), "target"_a.noconvert(),
          "first"_a, "weights"_a, "clamp"_a.none(), "workers"_a);
    m.def("average", vp::resize::average, "source"_a.noconvert(), "target"_a.noconvert(), "down"_a,
          "across"_a, "halves"_a, "workers"_a);
}
