// What the bindings of the layers, and of the models made of them, have in common.
#pragma once

#include <stdexcept>

#include "common/bindings.hpp"
#include "common/threads.hpp"
#include "layers/layers.hpp"

namespace vp::layers {

template <class T, int Axes = 4, class... Traits>
using Array = nb::ndarray<T, nb::ndim<Axes>, nb::device::cpu, Traits...>;
template <class T, int Axes = 4>
using Dense = Array<T, Axes, nb::c_contig>;

inline void require(bool condition, const char* message) {
    if (!condition) throw std::invalid_argument(message);
}

template <class A>
auto view_of(const A& array) {
    View<typename A::Scalar> view{array.data(), {}, {}};
    for (int axis = 0; axis < 4; ++axis) {
        view.shape[axis] = static_cast<Index>(array.shape(axis));
        view.stride[axis] = array.stride(axis);
    }
    return view;
}

template <class T, class Body>
void for_each_row(const View<T>& cells, int workers, Body body) {
    const Index rows = cells.shape[1];
    nb::gil_scoped_release unlocked;
    parallel_for(cells.shape[0] * rows, workers, [&](std::size_t task) {
        const auto i = static_cast<Index>(task);
        dispatch([&](auto isa) { body(isa, i / rows, i % rows); });
    });
}

}  // namespace vp::layers
