// Cell averages of images of bytes, along both axes at once, so that nothing leaves the cache.
#pragma once

#include <cstddef>
#include <cstdint>

#include "common/isa.hpp"

namespace vp::resize {

// C-ordered, of shape (images, rows, columns, channels), with at most four channels.
template <class Byte>
struct Images {
    Byte* data;
    std::size_t count, rows, columns, channels;

    Byte* row(std::size_t image, std::size_t index) const {
        return data + (image * rows + index) * columns * channels;
    }
};

// A banded matrix, as in banded.hpp.
struct Shares {
    const std::int64_t* first;
    const float* weights;
    std::size_t taps;
};

struct Averaging {
    Images<const std::uint8_t> source;
    Images<std::uint8_t> target;
    Shares down, across;
    bool halves;  // the cells are the source's squares of 2x2 pixels, which integers do faster
};

// Fills rows [begin, end) of one image. Ties are rounded to even.
template <Isa>
void average_rows(const Averaging& job, std::size_t image, std::size_t begin, std::size_t end);

}  // namespace vp::resize
