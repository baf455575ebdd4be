#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "deg/neighbor.hpp"

namespace bench {

/// Which base row each label stands for at some moment.
class LiveItems {
public:
    /// The first `count` rows, each under its own number.
    explicit LiveItems(std::size_t count = 0) {
        for (std::size_t row = 0; row < count; ++row) assign(row, row);
    }

    void assign(deg::Label label, std::size_t row) {
        if (label >= rows_.size()) rows_.resize(label + 1, absent);
        rows_[label] = row;
    }

    void erase(deg::Label label) { assign(label, absent); }
    bool contains(deg::Label label) const { return label < rows_.size() && rows_[label] != absent; }
    std::size_t row(deg::Label label) const { return rows_[label]; }

    std::vector<deg::Label> labels() const {
        std::vector<deg::Label> live;
        for (deg::Label label = 0; label < rows_.size(); ++label) {
            if (contains(label)) live.push_back(label);
        }
        return live;
    }

private:
    static constexpr std::size_t absent = SIZE_MAX;

    std::vector<std::size_t> rows_;
};

}  // namespace bench
