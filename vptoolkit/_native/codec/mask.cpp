// Codes a map of three symbols, such as clear, partial and opaque, each from six earlier ones.
#include "codec/coder.hpp"
#include "codec/range_coder.hpp"

namespace vp::codec {
namespace {

// Calls code(table, position), which returns the symbol there, in raster order.
template <class Code>
void scan_mask(const uint8_t* mask, std::size_t rows, std::size_t columns, Code code) {
    constexpr int contexts = 3 * 3 * 3 * 3 * 3 * 3;
    std::vector<Counted<3, 9>> tables(contexts);
    for (std::size_t y = 0, i = 0; y < rows; ++y) {
        int west = 0, far_west = 0;
        for (std::size_t x = 0; x < columns; ++x, ++i) {
            const int north = y ? mask[i - columns] : 0;
            const int north_west = y && x ? mask[i - columns - 1] : 0;
            const int north_east = y && x + 1 < columns ? mask[i - columns + 1] : 0;
            const int far_north = y > 1 ? mask[i - 2 * columns] : 0;
            const int context = west + 3 * far_west + 9 * north + 27 * north_west +
                                81 * north_east + 243 * far_north;
            far_west = west;
            west = code(tables[context], i);
        }
    }
}

}  // namespace

std::vector<uint8_t> encode_mask(const uint8_t* mask, std::size_t rows, std::size_t columns) {
    RangeEncoder coder;
    scan_mask(mask, rows, columns, [&](auto& table, std::size_t i) {
        if (mask[i] > 2) throw std::invalid_argument("a mask holds only 0, 1 and 2");
        coder.put(table, mask[i]);
        return mask[i];
    });
    return coder.finish();
}

void decode_mask(const uint8_t* bytes, std::size_t size, std::size_t rows, std::size_t columns,
                 uint8_t* mask) {
    RangeDecoder coder(bytes, size);
    scan_mask(mask, rows, columns, [&](auto& table, std::size_t i) {
        return mask[i] = static_cast<uint8_t>(coder.get(table));
    });
    coder.require_end();
}

}  // namespace vp::codec
