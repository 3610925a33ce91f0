// The work is cut into tiles that stay in cache. A tile is converted to floating point with one
// line in each SIMD lane, filtered, and converted back. Lines that lie side by side in memory are
// in that order already; others are transposed. Every sample is summed in the same order either
// way, so the result doesn't depend on the layout, the tiling or the number of threads.
#include "resize/banded.hpp"

#include <algorithm>
#include <limits>
#include <type_traits>

#include "common/scratch.hpp"
#include "common/simd.hpp"
#include "common/threads.hpp"

namespace vp::VP_ISA {
namespace {

using resize::Job;
using resize::Planes;
using resize::Sample;
using std::size_t;

constexpr size_t kStrip = 64;          // adjacent lines in a tile
constexpr size_t kTileSamples = 96;    // along the axis, not counting the overlap of the taps
constexpr size_t kTaskSize = 1 << 16;  // samples that are worth a task

constexpr size_t ceil_div(size_t a, size_t b) { return (a + b - 1) / b; }

// Converts one sample, rounding (ties to even) and clipping if the target is an integer.
template <class To, class From>
VP_INLINE To convert(From value) {
    if constexpr (std::is_integral_v<To>) {
        constexpr float least = std::numeric_limits<To>::min(),
                        most = std::numeric_limits<To>::max();
        // Adding 1.5 * 2^23 leaves the rounded value in the low bits, and positive floats are
        // ordered as their bits are.
        constexpr std::int32_t zero = 0x4B400000;
        const float shifted = value + 12582912.0f;
        std::int32_t bits;
        std::memcpy(&bits, &shifted, sizeof bits);
        return To(std::min(std::max(bits, zero + std::int32_t(least)), zero + std::int32_t(most)));
    } else {
        return To(value);
    }
}

template <class To, class From>
VP_INLINE void convert(const From* __restrict from, To* __restrict to, size_t count) {
    for (size_t i = 0; i < count; ++i) to[i] = convert<To>(from[i]);
}

// Calls `body` with a pointer, of the right type, to the element at `offset`.
template <class T, class Body>
VP_INLINE void with_samples(const Planes& array, size_t offset, Body body) {
    if constexpr (std::is_same_v<T, float>) {
        if (array.sample == Sample::u8)
            return body(static_cast<std::uint8_t*>(array.data) + offset);
        if (array.sample == Sample::u16)
            return body(static_cast<std::uint16_t*>(array.data) + offset);
        if (array.sample == Sample::i16)
            return body(static_cast<std::int16_t*>(array.data) + offset);
    }
    body(static_cast<T*>(array.data) + offset);
}

// `count` rows of `width` elements, `stride` apart. The next tile lies just to the right.
struct Rows {
    size_t count, width, stride;
};

template <class T, class S>
void gather_strip(const S* from, Rows rows, T* tile) {
    for (size_t row = 0; row < rows.count; ++row, from += rows.stride, tile += kStrip) {
        if (rows.width == kStrip) {
            for (size_t i = 0; i < kStrip; i += 64 / sizeof(S))
                __builtin_prefetch(from + kStrip + i, 0, 2);
            convert(from, tile, kStrip);
        } else {
            std::fill_n(tile, kStrip, T(0));
            convert(from, tile, rows.width);
        }
    }
}

template <class T, class S>
void scatter_strip(const T* tile, Rows rows, S* to) {
    for (size_t row = 0; row < rows.count; ++row, to += rows.stride, tile += kStrip) {
        if (rows.width == kStrip) {
            for (size_t i = 0; i < kStrip; i += 64 / sizeof(S))
                __builtin_prefetch(to + kStrip + i, 1, 2);
            convert(tile, to, kStrip);
        } else {
            convert(tile, to, rows.width);
        }
    }
}

// Row r goes to lane r. The tile has room for a width rounded up to a multiple of kStrip.
template <class T, class S>
void gather_transposed(const S* from, Rows rows, T* tile) {
    constexpr size_t n = kLanes<T>;
    alignas(64) T stage[n][kStrip] = {};
    for (size_t column = 0; column < rows.width; column += kStrip) {
        const size_t width = std::min(kStrip, rows.width - column);
        for (size_t row = 0; row < rows.count; ++row) {
            const S* line = from + row * rows.stride + column;
            width == kStrip ? convert(line, stage[row], kStrip) : convert(line, stage[row], width);
        }
        for (size_t at = 0; at < width; at += n) {
            Vec<T> square[n];
            for (size_t i = 0; i < n; ++i) square[i] = load(stage[i] + at);
            transpose<T>(square);
            for (size_t i = 0; i < n; ++i) store(tile + (column + at + i) * n, square[i]);
        }
    }
}

template <class T, class S>
void scatter_transposed(const T* tile, Rows rows, S* to) {
    constexpr size_t n = kLanes<T>;
    alignas(64) T stage[n][kStrip];
    for (size_t column = 0; column < rows.width; column += kStrip) {
        const size_t width = std::min(kStrip, rows.width - column);
        for (size_t at = 0; at < width; at += n) {
            Vec<T> square[n];
            for (size_t i = 0; i < n; ++i) square[i] = load(tile + (column + at + i) * n);
            transpose<T>(square);
            for (size_t i = 0; i < n; ++i) store(stage[i] + at, square[i]);
        }
        for (size_t row = 0; row < rows.count; ++row) {
            S* line = to + row * rows.stride + column;
            width == kStrip ? convert(stage[row], line, kStrip) : convert(stage[row], line, width);
        }
    }
}

// Outputs [begin, end) of the matrix, and the scratch planes that hold their sources and results.
template <class T>
struct Tile {
    size_t begin, end, pitch;  // pitch: elements from one sample of a line to the next
    T *in, *out;
    size_t in_plane, out_plane;
};

// Stores output j, with its bounds or clamped to them. `at` is as in `filter`.
template <size_t Count, class T>
VP_INLINE void emit(const Job& job, const Tile<T>& tile, size_t at, size_t j, Vec<T>* sum) {
    constexpr size_t n = kLanes<T>;
    T* out = tile.out + at + (j - tile.begin) * tile.pitch;
    if (job.windows) {
        const size_t plane = job.source.planes == 3 ? tile.in_plane : 0;
        const std::int64_t begin = job.windows[2 * j], end = job.windows[2 * j + 1];
        const T* lower = tile.in + at + plane + (begin - job.first[tile.begin]) * tile.pitch;
        Vec<T> least[Count], most[Count];
        for (size_t v = 0; v < Count; ++v) {
            least[v] = load(lower + v * n);
            most[v] = load(lower + plane + v * n);
        }
        for (std::int64_t i = begin + 1; i < end; ++i) {
            lower += tile.pitch;
            for (size_t v = 0; v < Count; ++v) {
                const Vec<T> low = load(lower + v * n), high = load(lower + plane + v * n);
                least[v] = least[v] < low ? least[v] : low;
                most[v] = most[v] > high ? most[v] : high;
            }
        }
        for (size_t v = 0; v < Count; ++v) {
            if (job.target.planes == 3) {
                store(out + tile.out_plane + v * n, least[v]);
                store(out + 2 * tile.out_plane + v * n, most[v]);
            } else {
                sum[v] = least[v] > sum[v] ? least[v] : sum[v];
                sum[v] = most[v] < sum[v] ? most[v] : sum[v];
            }
        }
    }
    for (size_t v = 0; v < Count; ++v) store(out + v * n, sum[v]);
}

// Filters the Count vectors that start at element `at` of each sample. Outputs go in pairs, which
// share most of their samples. `job` and `tile` are copies, so that no store can alias them.
template <size_t Count, class T>
void filter(const Job job, const Tile<T> tile, size_t at) {
    constexpr size_t n = kLanes<T>;
    const size_t taps = job.taps, pitch = tile.pitch, origin = job.first[tile.begin];
    for (size_t j = tile.begin; j < tile.end; j += 2) {
        const size_t next = std::min(j + 1, tile.end - 1);
        const size_t lag = std::min<size_t>(job.first[next] - job.first[j], taps);
        const T* left = static_cast<const T*>(job.weights) + j * taps;
        const T* right = static_cast<const T*>(job.weights) + next * taps;
        const T* sample = tile.in + at + (job.first[j] - origin) * pitch;
        Vec<T> a[Count] = {}, b[Count] = {};
        for (size_t k = 0; k < lag; ++k, sample += pitch) {
            for (size_t v = 0; v < Count; ++v) a[v] += left[k] * load(sample + v * n);
        }
        sample = tile.in + at + (job.first[next] - origin) * pitch;
        for (size_t k = lag; k < taps; ++k, sample += pitch) {
            for (size_t v = 0; v < Count; ++v) {
                const Vec<T> shared = load(sample + v * n);
                a[v] += left[k] * shared;
                b[v] += right[k - lag] * shared;
            }
        }
        for (size_t k = taps - lag; k < taps; ++k, sample += pitch) {
            for (size_t v = 0; v < Count; ++v) b[v] += right[k] * load(sample + v * n);
        }
        emit<Count>(job, tile, at, j, a);
        emit<Count>(job, tile, at, next, b);
    }
}

template <class T>
void filter_all(const Job& job, const Tile<T>& tile, size_t vectors) {
    constexpr size_t n = kLanes<T>;
    size_t done = 0;
    for (; done + 4 <= vectors; done += 4) filter<4>(job, tile, done * n);
    if (vectors - done == 3) filter<3>(job, tile, done * n);
    if (vectors - done == 2) filter<2>(job, tile, done * n);
    if (vectors - done == 1) filter<1>(job, tile, done * n);
}

template <class T>
class Tiling {
  public:
    explicit Tiling(const Job& job)
        : job_(job),
          transposed_(job.inner < 16),
          pitch_(transposed_ ? job.inner * kLanes<T> : kStrip),
          groups_(transposed_ ? ceil_div(job.outer, kLanes<T>) : job.outer),
          strips_(transposed_ ? 1 : ceil_div(job.inner, kStrip)) {
        const size_t length = job.target.length;
        const size_t covered = std::max<size_t>(job.first[length - 1] - job.first[0] + 1, length);
        run_ = std::max<size_t>(std::max(kTileSamples, 2 * job.taps) * length / covered, 1);
        if (transposed_ && run_ > 32) run_ = ceil_div(run_, kStrip) * kStrip;
        runs_ = ceil_div(length, run_);
        for (size_t begin = 0; begin < length; begin += run_) {
            span_ = std::max(span_, span(begin, std::min(begin + run_, length)));
        }
    }

    void run() const {
        const size_t tiles = groups_ * runs_ * strips_;
        const size_t slack = kStrip * kLanes<T>;
        const size_t in_plane = span_ * pitch_ + slack, out_plane = run_ * pitch_ + slack;
        const size_t each = std::max(ceil_div(kTaskSize, in_plane + out_plane), tiles / 64);
        parallel_for(ceil_div(tiles, each), job_.workers, [&](size_t task) {
            const size_t inputs = job_.source.planes * in_plane;
            const size_t size = inputs + job_.target.planes * out_plane;
            const Scratch scratch(size * sizeof(T));
            T* in = static_cast<T*>(scratch.data());
            for (size_t index = task * each; index < std::min(tiles, (task + 1) * each); ++index) {
                const size_t begin = index / strips_ % runs_ * run_;
                const size_t end = std::min(begin + run_, job_.target.length);
                process({begin, end, pitch_, in, in + inputs, in_plane, out_plane},
                        index / strips_ / runs_, index % strips_ * kStrip);
            }
        });
    }

  private:
    size_t span(size_t begin, size_t end) const {
        return job_.first[end - 1] + job_.taps - job_.first[begin];
    }

    // The part of `array` under `count` samples of a tile.
    Rows rows(const Planes& array, size_t count, size_t line, size_t column) const {
        if (!transposed_) return {count, std::min(kStrip, job_.inner - column), job_.inner};
        return {std::min<size_t>(kLanes<T>, job_.outer - line), count * job_.inner,
                array.length * job_.inner};
    }

    void process(const Tile<T>& tile, size_t group, size_t column) const {
        const size_t line = transposed_ ? group * kLanes<T> : group;
        const auto offset = [&](const Planes& array, size_t plane, size_t sample) {
            return ((plane * job_.outer + line) * array.length + sample) * job_.inner + column;
        };
        const Planes &source = job_.source, &target = job_.target;
        const Rows from = rows(source, span(tile.begin, tile.end), line, column);
        const Rows to = rows(target, tile.end - tile.begin, line, column);
        for (size_t plane = 0; plane < source.planes; ++plane) {
            with_samples<T>(source, offset(source, plane, job_.first[tile.begin]), [&](auto* data) {
                T* in = tile.in + plane * tile.in_plane;
                transposed_ ? gather_transposed(data, from, in) : gather_strip(data, from, in);
            });
        }
        filter_all(job_, tile, transposed_ ? job_.inner : ceil_div(from.width, kLanes<T>));
        for (size_t plane = 0; plane < target.planes; ++plane) {
            with_samples<T>(target, offset(target, plane, tile.begin), [&](auto* data) {
                const T* out = tile.out + plane * tile.out_plane;
                transposed_ ? scatter_transposed(out, to, data) : scatter_strip(out, to, data);
            });
        }
    }

    const Job& job_;
    const bool transposed_;
    const size_t pitch_, groups_, strips_;
    size_t run_, runs_, span_ = 0;  // outputs in a tile, tiles along the axis, most sources in one
};

}  // namespace
}  // namespace vp::VP_ISA

template <>
void vp::resize::apply_banded<vp::Isa::VP_ISA>(const Job& job) {
    if (job.source.sample == Sample::f64) return VP_ISA::Tiling<double>(job).run();
    VP_ISA::Tiling<float>(job).run();
}
