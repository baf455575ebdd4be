// Reads Fashion-MNIST's gzipped IDX files.
#pragma once

#include <zlib.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <deg/matrix.hpp>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace example {

inline constexpr std::size_t image_side = 28;

/// A row of 28 x 28 grey values for each image.
using Images = deg::Matrix<std::uint8_t>;

/// Reads the first `most` images of `part`, which is "train" or "t10k".
inline Images read_images(const std::string& folder, const std::string& part, std::size_t most = SIZE_MAX) {
    const std::string path = folder + "/" + part + "-images-idx3-ubyte.gz";
    const std::unique_ptr<gzFile_s, int (*)(gzFile)> file(gzopen(path.c_str(), "rb"), gzclose);
    if (!file) throw std::runtime_error("cannot open " + path);
    const auto damaged = [&] { return std::runtime_error(path + " is cut short or damaged; fetch it again"); };
    const auto read = [&](std::uint8_t* bytes, unsigned count) {
        if (gzread(file.get(), bytes, count) != static_cast<int>(count)) throw damaged();
    };
    const auto read_big_endian = [&] {
        std::array<std::uint8_t, 4> bytes{};
        read(bytes.data(), 4);
        std::size_t value = 0;
        for (const std::uint8_t byte : bytes) value = value << 8U | byte;
        return value;
    };

    constexpr std::size_t byte_images_magic = 0x803;
    const std::size_t magic = read_big_endian();
    const std::size_t count = read_big_endian();
    if (magic != byte_images_magic || count == 0 || read_big_endian() != image_side ||
        read_big_endian() != image_side) {
        throw std::runtime_error(path + " does not hold images of 28 x 28 bytes");
    }

    std::vector<std::uint8_t> pixels;
    std::array<std::uint8_t, image_side * image_side> image{};
    for (std::size_t done = 0; done < std::min(count, most); ++done) {
        read(image.data(), image.size());
        pixels.insert(pixels.end(), image.begin(), image.end());
    }
    // zlib compares the checksum only at the end of the file.
    if (count <= most && gzread(file.get(), image.data(), 1) != 0) throw damaged();
    return {std::move(pixels), image.size()};
}

}  // namespace example
