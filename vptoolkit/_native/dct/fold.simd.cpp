// A fold along one long line, with its weights computed on the way.
#include <algorithm>
#include <cmath>

#include "common/simd.hpp"
#include "common/threads.hpp"
#include "dct/kernels.hpp"

namespace vp::VP_ISA {
namespace {

using dct::Index;

template <class T, class Divisor>
void fold(T* centre, Index radius, T sign, int workers, Divisor divisor) {
    constexpr Index kPairs = 1 << 13;
    parallel_for(radius / kPairs + 1, workers, [=](Index task) {
        const Index start = task * kPairs;
        const int count = std::min(kPairs, radius - start);
        const T slope = T(0.5) / radius, origin = 0.5 * start / radius, turn = sign;
        T* __restrict below = centre - start;
        T* __restrict above = centre + start;
        for (int j = task == 0; j < count; ++j) {
            const T shift = origin + j * slope, mu = T(0.5) + shift, rest = T(0.5) - shift;
            const T scale = 1 / divisor(mu * mu + rest * rest), c = mu * scale, s = turn * rest * scale;
            const T low = below[-j], high = above[j];
            below[-j] = c * low - s * high;
            above[j] = s * low + c * high;
        }
    });
}

}  // namespace
}  // namespace vp::VP_ISA

namespace vp::dct {

template <Isa, class T>
void run_fold(const LongFold& fold, T* line, int workers) {
    const auto with = [&](auto divisor) {
        VP_ISA::fold(line + fold.centre, fold.radius, T(fold.transposed ? -1 : 1), workers, divisor);
    };
    if (fold.power == 0) return with([](T) { return T(1); });
    if (fold.power == 1) return with([](T nu) { return nu; });
    with([](T nu) { return std::sqrt(nu); });
}

template void run_fold<Isa::VP_ISA>(const LongFold&, float*, int);
template void run_fold<Isa::VP_ISA>(const LongFold&, double*, int);

}  // namespace vp::dct
