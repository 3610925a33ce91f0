// Predicts a sample from whichever of its taps are there, with weights learned from earlier
// samples.
//
// The decoder must repeat every rounding. So this uses only +, -, *, / and sqrt, which IEEE 754
// defines exactly, in the order that docs/vpz-format.md gives, and is built without contraction.
#pragma once

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "codec/tiles.hpp"

#if FLT_EVAL_METHOD != 0 || defined(__FAST_MATH__)
#error "the codec needs strict IEEE arithmetic: no -ffast-math, and SSE2 on 32-bit x86"
#endif

namespace vp::codec {

// Weights for some of the taps.
struct Solution {
    double weights[kMostTaps];  // they add up to 1
    double doubt, trust;        // the error to expect over that with all taps, and its inverse
    uint64_t due = 0;           // the number of lessons at which to solve again
};

class Kriging {
  public:
    // `usable` has a bit for each tap that a sample can have.
    Kriging(const std::vector<Triple>& taps, uint64_t usable)
        : count_(static_cast<int>(taps.size())), usable_(usable) {
        for (int k = 0; k < count_; ++k) {
            const auto [z, y, x] = taps[k];
            priors_[k] = 2.0 * static_cast<double>(z * z + y * y + x * x);
        }
    }

    uint64_t lessons() const { return lessons_; }

    // Brings the solution for the taps in `present`, of which there is at least one, up to date.
    void refresh(uint64_t present, Solution& solution) {
        if (lessons_ < solution.due) return;
        const double precision = solve(present, solution.weights);
        if (present == usable_) precision_ = precision;
        solution.doubt = std::sqrt(std::min(0x1p40, std::max(1.0, precision_ / precision)));
        solution.trust = 1 / solution.doubt;
        solution.due =
            lessons_ + (present == usable_ ? 4 + std::min<uint64_t>(lessons_ / 4, 256)
                                           : 32 + std::min<uint64_t>(2 * lessons_, 8192));
    }

    // Takes in the differences from a sample to all its taps, whose number is a multiple of 4.
    void learn(const double* __restrict differences, double weight) {
        for (int k = 0; k < count_; ++k) {
            const double factor = weight * differences[k];
            double* __restrict row = gram_[k];
            for (int l = 0; l <= k; l += 4)
                for (int j = 0; j < 4; ++j) row[l + j] += factor * differences[l + j];
        }
        if (++lessons_ % 256) return;
        for (int k = 0; k < count_; ++k)
            for (int l = 0; l <= k; ++l) gram_[k][l] *= 0.9375;
    }

  private:
    // Minimises w G w where w adds up to 1: w is proportional to the solution of G w = 1, whose sum
    // is returned.
    __attribute__((noinline)) double solve(uint64_t present, double* weights) const {
        int chosen[kMostTaps], n = 0;
        for (int k = 0; k < count_; ++k)
            if (present >> k & 1) chosen[n++] = k;
        double a[kMostTaps][kMostTaps], b[kMostTaps];
        for (int i = 0; i < n; ++i) {
            for (int j = i; j < n; ++j) a[i][j] = gram_[chosen[j]][chosen[i]];
            a[i][i] += a[i][i] * 0x1p-40 + priors_[chosen[i]];
            b[i] = 1;
        }
        for (int i = 0; i < n; ++i) {
            a[i][i] = 1 / std::max(1.0, a[i][i]);
            for (int j = i + 1; j < n; ++j) {
                const double factor = a[i][j] * a[i][i];
                for (int l = j; l < n; ++l) a[j][l] -= factor * a[i][l];
                b[j] -= factor * b[i];
            }
        }
        double sum = 0;
        for (int i = n; i-- > 0;) {
            sum += b[i] *= a[i][i];
            for (int j = 0; j < i; ++j) b[j] -= a[j][i] * b[i];
        }
        std::fill_n(weights, kMostTaps, 0.0);
        for (int i = 0; i < n; ++i) weights[chosen[i]] = b[i] / sum;
        return sum;
    }

    int count_;
    uint64_t usable_, lessons_ = 0;
    double gram_[kMostTaps][kMostTaps] = {}, priors_[kMostTaps], precision_ = 0;
};

}  // namespace vp::codec
