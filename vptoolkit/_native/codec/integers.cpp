// Codes a tile of integers exactly, each against a prediction and the size of error to expect.
#include <memory>
#include <optional>
#include <unordered_map>

#include "codec/kriging.hpp"
#include "codec/range_coder.hpp"

namespace vp::codec {
namespace {

constexpr int kTokens = 24, kEscape = kTokens - 1;
constexpr int kPlainLevels = 24;  // four to an octave from 1/32. Beyond them, low bits go raw
constexpr int kWideTables = 4 * kPlainLevels, kFlatTables = kWideTables + 4,
              kTables = kFlatTables + 8;
constexpr int kExtras = 4;  // the clues to the size of an error, other than the taps' own errors

int level_of(double size) {
    uint64_t bits;
    std::memcpy(&bits, &size, sizeof bits);
    return static_cast<int>(bits >> 50) - 4 * (1023 - 5);
}

// How the difference from a prediction is coded.
struct Forecast {
    int64_t centre;
    bool falling;  // the prediction lies under `centre`, so that -1 is likelier than 1
    int table, raw;

    Forecast(double prediction, double size, bool flat) {
        centre = static_cast<int64_t>(prediction + std::copysign(0.5, prediction));
        const double offset = prediction - static_cast<double>(centre);
        const int level = level_of(size),
                  side = std::min(static_cast<int>(8 * std::abs(offset)), 3);
        falling = offset < 0;
        raw = flat ? 0 : std::max(level / 4 - 5, 0);
        table = flat  ? kFlatTables + std::min(level / 4, 7)
                : raw ? kWideTables + level % 4
                      : 4 * level + side;
    }

    // Numbers the values from the likeliest. All of this wraps round.
    uint64_t rank(int64_t value) const {
        uint64_t behind = static_cast<uint64_t>(centre) - static_cast<uint64_t>(value);
        if (falling) behind = -behind;
        return behind << 1 ^ -(behind >> 63);
    }

    int64_t value(uint64_t rank) const {
        const uint64_t behind = rank >> 1 ^ -(rank & 1);
        return static_cast<int64_t>(static_cast<uint64_t>(centre) - (falling ? -behind : behind));
    }
};

struct Tables {
    Counted<kTokens, 10> tokens[kTables];
    Counted<64, 6> lengths;

    // The priors follow Student's t with seven degrees of freedom.
    Tables() {
        for (int t = 0; t < kFlatTables; ++t) {
            const bool wide = t >= kWideTables;
            const int level = wide ? 20 + t % 4 : t / 4;
            const double size = std::ldexp(4.5 + level % 4, level / 4 - 7);
            const double offset = (t % 4 + 0.5) / 8;
            double sums[kTokens], sum = 0;
            for (int u = 0; u < kTokens; ++u) {
                const double far = wide ? u / 2.0 + 0.25 : (u + 1) / 2 + (u % 2 ? -offset : offset);
                const double base = 1 + far * far / (8 * size * size), square = base * base;
                sums[u] = sum += 1 / (square * square);
            }
            uint16_t prior[kTokens];
            for (int u = 0; u < kTokens; ++u)
                prior[u] = static_cast<uint16_t>(sums[u] / sum * (65536 - kTokens));
            tokens[t] = {Table<kTokens>(prior), 62};
        }
    }
};

// The sum of weights[k] * (from[offsets[k]] - base), in four interleaved parts.
inline double weigh(const double* weights, const double* from, const int64_t* offsets, int count,
                    double base) {
    typedef double Two __attribute__((vector_size(16)));
    Two parts[2] = {};
    for (int k = 0; k < count; k += 4) {
        for (int half = 0, j = k; half < 2; ++half, j += 2) {
            const Two values = {from[offsets[j]], from[offsets[j + 1]]};
            parts[half] += Two{weights[j], weights[j + 1]} * (values - base);
        }
    }
    const Two sum = parts[0] + parts[1];
    return sum[0] + sum[1];
}

// A running mean that one wild error can't carry away, and that never becomes subnormal.
inline void follow(double& mean, double error, double rate) {
    mean += (std::min(error, 16 * mean + 16) + 0x1p-10 - mean) * rate;
}

// Calls code(forecast, position), which returns the integer there, in raster order.
class Scan {
  public:
    explicit Scan(const Prediction& job)
        : job_(job),
          count_(static_cast<int>(job.taps.size())),
          values_(new double[job.shape.size()]),
          errors_(new double[job.shape.size()]) {
        for (int k = 0; k < count_; ++k) {
            const auto [z, y, x] = job.taps[k];
            offsets_[k] = (z * job.shape.row + y) * job.shape.column + x;
            shares_[kExtras + k] = 0.5 / (k + 6);
        }
    }

    template <class Code>
    void run(Code code) {
        const auto [slices, rows, columns] = job_.shape;
        std::vector<uint64_t> across(columns);
        for (int64_t x = 0; x < columns; ++x) across[x] = inside(&Triple::column, x);
        for (int64_t z = 0, i = 0; z < slices; ++z) {
            if (const uint64_t usable = inside(&Triple::slice, z); !z || usable != usable_) {
                usable_ = usable;
                kriging_.emplace(job_.taps, usable);
                patterns_.clear();
                pattern_ = nullptr;
            }
            for (int64_t y = 0; y < rows; ++y) {
                const uint64_t down = usable_ & inside(&Triple::row, y);
                for (int64_t x = 0; x < columns; ++x, ++i)
                    if (!job_.holes || !job_.holes[i]) step(i, present(i, down & across[x]), code);
            }
        }
    }

  private:
    // A set of taps that are there. The first of them stands in for the others.
    struct Pattern {
        uint64_t taps = 0;
        int64_t offsets[kMostTaps];
        Solution solution;
    };

    // The taps that stay within the tile along one axis.
    uint64_t inside(int64_t Triple::* axis, int64_t at) const {
        uint64_t taps = 0;
        for (int k = 0; k < count_; ++k) {
            const int64_t there = at + job_.taps[k].*axis;
            taps |= uint64_t{there >= 0 && there < job_.shape.*axis} << k;
        }
        return taps;
    }

    // Holes make many patterns, each to be solved. Near one, only the first 12 taps count.
    uint64_t present(int64_t i, uint64_t taps) const {
        if (!job_.holes) return taps;
        uint64_t missing = 0;
        for (int k = 0; k < count_; ++k)
            missing |= uint64_t{job_.holes[i + (taps >> k & 1 ? offsets_[k] : 0)]} << k;
        return missing ? taps & ~missing & 0xfff : taps;
    }

    __attribute__((noinline)) void find_pattern(uint64_t taps) {
        pattern_ = &patterns_[taps];
        if (pattern_->taps) return;
        pattern_->taps = taps;
        for (int k = 0; k < count_; ++k)
            pattern_->offsets[k] = offsets_[taps >> k & 1 ? k : __builtin_ctzll(taps)];
    }

    template <class Code>
    void step(int64_t i, uint64_t taps, Code& code) {
        double prediction = last_, size = recent_, doubt = 1, trust = 1;
        const double* values = &values_[i];
        bool flat = true;  // all taps are equal
        if (taps) {
            if (!pattern_ || pattern_->taps != taps) find_pattern(taps);
            const int64_t* at = pattern_->offsets;
            const double base = prediction = values[at[0]];
            const auto rise = [&](int k) { return std::abs(values[at[k]] - base); };
            relief_ = rise(1) + rise(2) + rise(3);
            size = weigh(shares_ + kExtras, &errors_[i], at, count_, 0) +
                   (shares_[0] + shares_[1] * usual_ + shares_[2] * recent_ + shares_[3] * relief_);
            flat = relief_ == 0 &&
                   std::all_of(at + 4, at + count_, [&](int64_t k) { return values[k] == base; });
            if (!flat) {
                Solution& solution = pattern_->solution;
                kriging_->refresh(taps, solution);
                prediction += weigh(solution.weights, values, at, count_, base);
                doubt = solution.doubt, trust = solution.trust;
            }
        }
        if (!(std::abs(prediction) < 0x1p63)) prediction = 0;
        const Forecast forecast(prediction, std::clamp(size * doubt, 0x1p-5, 0x1p62), flat);
        last_ = values_[i] = static_cast<double>(code(forecast, i));

        const double error = errors_[i] = std::abs(last_ - prediction) * trust;
        // Learning takes most of the time: after a start, every seventh chance is enough.
        if (!flat && taps == usable_ && (kriging_->lessons() < 1024 || ++waited_ % 7 == 0))
            learn(i, size);
        follow(recent_, error, 0x1p-3);
        if (!flat) follow(usual_, error, 0x1p-9);
    }

    __attribute__((noinline)) void learn(int64_t i, double size) {
        double differences[kMostTaps], clues[kExtras + kMostTaps];
        clues[0] = 1, clues[1] = usual_, clues[2] = recent_, clues[3] = relief_;
        for (int k = 0; k < count_; ++k) {
            differences[k] = values_[i + pattern_->offsets[k]] - last_;
            clues[kExtras + k] = errors_[i + pattern_->offsets[k]];
        }
        const double error = errors_[i], inverse = 1 / size;
        kriging_->learn(differences, 1 / (size * size + error * error * 0.25 + 0.0625));
        // An exponentiated gradient step on the likelihood of a Laplace distribution.
        const double push = (std::min(error * inverse, 4.0) - 1) * 0x1p-7;
        for (int j = 0; j < kExtras + count_; ++j) {
            const double factor = 1 + push * std::min(clues[j] * inverse, 4.0);
            shares_[j] = std::min(std::max(shares_[j] * factor, 0x1p-12), 4.0);
        }
    }

    const Prediction& job_;
    const int count_;
    std::unique_ptr<double[]> values_, errors_;  // unset in holes
    std::optional<Kriging> kriging_;
    std::unordered_map<uint64_t, Pattern> patterns_;
    Pattern* pattern_ = nullptr;
    int64_t offsets_[kMostTaps];
    uint64_t usable_ = 0, waited_ = 0;
    double shares_[kExtras + kMostTaps] = {0.03, 0.15, 0.15, 0.01};
    double last_ = 0, recent_ = 1, usual_ = 1, relief_ = 0;
};

}  // namespace

std::vector<uint8_t> encode_integers(const Prediction& job, const int64_t* values) {
    RangeEncoder coder;
    Tables tables;
    Scan(job).run([&](const Forecast& forecast, int64_t i) {
        const uint64_t rank = forecast.rank(values[i]), high = rank >> forecast.raw;
        const auto token = static_cast<int>(std::min<uint64_t>(high, kEscape));
        coder.put(tables.tokens[forecast.table], token);
        if (token == kEscape) {
            const uint64_t excess = high - (kEscape - 1);
            const int length = 63 - __builtin_clzll(excess);
            coder.put(tables.lengths, length);
            coder.put_bits(excess, length);
        }
        coder.put_bits(rank, forecast.raw);
        return values[i];
    });
    return coder.finish();
}

void decode_integers(const Prediction& job, const uint8_t* bytes, std::size_t size,
                     int64_t* values) {
    RangeDecoder coder(bytes, size);
    Tables tables;
    Scan(job).run([&](const Forecast& forecast, int64_t i) {
        uint64_t high = coder.get(tables.tokens[forecast.table]);
        if (high == kEscape) {
            const int length = coder.get(tables.lengths);
            high = (uint64_t{1} << length | coder.get_bits(length)) + (kEscape - 1);
        }
        return values[i] = forecast.value(high << forecast.raw | coder.get_bits(forecast.raw));
    });
    coder.require_end();
}

}  // namespace vp::codec
