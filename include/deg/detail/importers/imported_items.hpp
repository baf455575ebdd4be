// The items of another library's index, and building a graph from them.
#pragma once

#include <vector>

#include "deg/detail/index/writes.hpp"
#include "deg/detail/system/system_status.hpp"
#include "deg/detail/vector_files/foreign_formats.hpp"
#include "deg/detail/vector_files/input_file.hpp"
#include "deg/import_options.hpp"

namespace deg::detail {

/// The importers check every size against the file's length, so they read a pipe to its end first.
inline Status begin_import(InputFile& file) {
    constexpr std::size_t head_bytes = 64;
    std::string head;
    DEG_RETURN_IF_FAILED(file.peek(head_bytes, head));
    DEG_RETURN_IF_FAILED(refuse_stand_ins(head));
    return file.measure();
}

struct ImportedItems {
    const Blueprint& blueprint;
    GraphType type;
    std::size_t dimension = 0;
    std::vector<Label> labels = {};
    std::vector<unsigned char> values = {};

    std::size_t row_bytes() const noexcept { return dimension * size_of(type.scalar); }

    /// Reserves room for `count` items. The caller has checked that number against the file's length.
    Status prepare(std::size_t count) {
        if (dimension > max_dimension || count > SlotPool::max_capacity) {
            return {FileErrc::unsupported_format,
                    describe("a graph cannot hold %zu vectors of %zu values", count, dimension)};
        }
        labels.reserve(count);
        values.reserve(count * row_bytes());
        return {};
    }

    const void* row(std::size_t index) const noexcept { return values.data() + index * row_bytes(); }

    /// Adds an item, or replaces the vector of the one at `index`. `bytes` is little-endian, and is changed.
    Status put(std::size_t index, Label label, char* bytes) {
        if (index == labels.size()) {
            labels.push_back(label);
            values.resize(values.size() + row_bytes());
        }
        to_native_order(ByteOrder::little, bytes, dimension, size_of(type.scalar));
        std::memcpy(values.data() + index * row_bytes(), bytes, row_bytes());
        return with_scalar(type.scalar, [&](auto scalar) -> Status {
            const auto* const vector = static_cast<const decltype(scalar)*>(row(index));
            const std::size_t bad = first_bad_value(vector, dimension, value_limit_of(type.metric));
            if (bad == dimension) return {};
            return {FileErrc::value_out_of_range,
                    describe("value %zu of label %llu is %s, which the metric cannot take", bad, wide(label),
                             spell(static_cast<float>(vector[bad])).c_str())};
        });
    }

    std::unique_ptr<Contents> empty_contents(const Options& options) const {
        return Contents::make_plain(blueprint, type, dimension, options);
    }

    Status build(const ImportOptions& options, IndexPtr& index) const {
        index = make_index(empty_contents(options.graph), 0);
        const RowTable rows{values.data(), row_bytes()};
        if (write_batch(*index, WriteKind::insert, labels, rows, options.batch) == labels.size()) return {};
        return system_failure("the import was stopped", std::errc::operation_canceled);
    }
};

inline Opened import_file(const InputSource& source, FunctionRef<Status(InputFile&, IndexPtr&)> read) {
    InputFile file;
    Opened opened{file.open(source), nullptr};
    if (!opened.status.failed()) opened.status = read(file, opened.index);
    return opened;
}

}  // namespace deg::detail
