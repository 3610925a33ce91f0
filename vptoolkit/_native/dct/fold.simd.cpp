// A fold along one long line, with its weights computed on the way.
#include <cmath>

#include "common/simd.hpp"
#include "dct/kernels.hpp"

namespace vp::VP_ISA {
namespace {

template <bool kSmooth, class T, class Divisor>
void fold(T* centre, int radius, T sign, Divisor divisor) {
    const T slope = T(0.5) / radius;
#pragma GCC ivdep
    for (int j = 1; j < radius; ++j) {
        const T half = j * slope, rise = kSmooth ? half * (T(1.5) - 2 * half * half) : half;
        const T mu = T(0.5) + rise, rest = T(0.5) - rise;
        const T scale = 1 / divisor(mu * mu + rest * rest), c = mu * scale, s = sign * rest * scale;
        const T low = centre[-j], high = centre[j];
        centre[-j] = c * low - s * high;
        centre[j] = s * low + c * high;
    }
}

}  // namespace
}  // namespace vp::VP_ISA

namespace vp::dct {

template <Isa, class T>
void run_fold(T* centre, Index radius, double power, bool transposed, bool smooth) {
    const auto with = [&](auto divisor) {
        using Divisor = decltype(divisor);
        const auto fold = smooth ? VP_ISA::fold<true, T, Divisor> : VP_ISA::fold<false, T, Divisor>;
        fold(centre, static_cast<int>(radius), T(transposed ? -1 : 1), divisor);
    };
    if (power == 0) return with([](T) { return T(1); });
    if (power == 1) return with([](T nu) { return nu; });
    with([](T nu) { return std::sqrt(nu); });
}

template void run_fold<Isa::VP_ISA>(float*, Index, double, bool, bool);
template void run_fold<Isa::VP_ISA>(double*, Index, double, bool, bool);

}  // namespace vp::dct
