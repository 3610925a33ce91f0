// The tables that Python builds (vptoolkit/_dct) and the kernels read. README.md explains them.
#pragma once

#include <memory>
#include <variant>
#include <vector>

namespace vp::dct {

template <class T>
struct RealFft;

// The product with a Hankel matrix, y[r] = sum_q u[q] t[r + q].
template <class T>
struct Hankel {
    std::shared_ptr<RealFft<T>> fft;  // null for a dense product
    std::vector<T> table;             // t, or with `fft` its half-complex spectrum
    std::vector<int> slot;            // where u[q] is put, and where y[q] is found
    int room;                         // vectors needed for u, y and the work
};

// A real DFT of prime length p, as a cosine and a sine Hankel product of order (p - 1) / 2.
template <class T>
struct Prime {
    std::vector<int> power;  // g^q mod p
    Hankel<T> cosine, sine;
};

// Joins `radix` spectra of length `span`. The innermost stage has span 1.
template <class T>
struct Stage {
    int radix, span;
    std::vector<T> twiddles;          // (cos, sin) for k = 1..span/2, j = 1..radix-1
    std::shared_ptr<Prime<T>> prime;  // null where the radix has a butterfly of its own
};

// Digit-reversed samples to their half-complex spectrum, in place.
template <class T>
struct RealFft {
    int length;
    std::vector<Stage<T>> stages;  // outermost first
    int scratch;                   // vectors
};

// The DCT-II of slots [start, start + length), or its transpose. Without `turns`, the FFT alone.
template <class T>
struct Cosine {
    std::shared_ptr<RealFft<T>> fft;
    std::vector<T> turns;  // scaled (cos, sin) of pi k / 2 length, for k = 0..length/2
    int start;
    bool transposed;
};

// A 2x2 matrix on each of several pairs of slots.
template <class T>
struct Mix {
    std::vector<int> pairs;
    std::vector<T> matrices;
};

// A permutation of slots.
struct Move {
    std::vector<int> to, from;
};

template <class T>
using Operation = std::variant<Cosine<T>, Mix<T>, Move>;

// What happens to one line between its load and its store.
template <class T>
struct Program {
    int slots, scratch;
    std::vector<int> inputs, outputs;  // the slot of each sample
    std::vector<int> blanks;           // slots that start at zero
    std::vector<Operation<T>> operations;
};

// The DCT of one long line, seen as `rows` rows of `row_fft->length` samples.
template <class T>
struct FourStep {
    static constexpr int kBlock = 16;  // row frequencies that share a coarse twiddle
    int rows;
    std::shared_ptr<Program<T>> columns, columns_transposed;
    std::shared_ptr<RealFft<T>> row_fft;
    std::vector<int> row_slot;
    std::vector<T> coarse;  // [block][column](cos, sin)
    std::vector<T> fine;    // [column](cos[kBlock], sin[kBlock])
    std::vector<T> turns;   // [column frequency](cos, sin)
};

}  // namespace vp::dct
