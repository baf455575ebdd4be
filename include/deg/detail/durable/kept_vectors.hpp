// The vector file of a durable graph with Storage::on_disk. The log holds every vector since the checkpoint, so this
// file needs a sync only before the next one. Until then the rows that the last checkpoint names stay as they are.
#pragma once

#include "deg/detail/index/index.hpp"
#include "deg/detail/system/writable.hpp"

namespace deg::detail {

/// Holds the rows of a graph's live vertices, so that none is used again.
class HeldRows {
public:
    HeldRows() = default;
    HeldRows(const HeldRows&) = delete;
    HeldRows& operator=(const HeldRows&) = delete;
    ~HeldRows() {
        for (std::size_t i = 0; i < count_; ++i) file_->release(rows_[i]);
    }

    /// Each vertex has a label.
    DEG_COLD void take(const Contents& contents, Version version) {
        const Space& space = *contents.graph.space;
        if (space.disk() == nullptr) return;
        file_ = space.vector_file();
        rows_.reserve(contents.graph.base().size());
        for (Slot slot = 0; slot < contents.graph.base().pool().extent(); ++slot) {
            if (!contents.is_live(slot, version)) continue;
            file_->hold(rows_[count_] = space.disk()->row_of(slot));
            ++count_;
        }
    }

private:
    VectorFile::Ptr file_;
    Array<FileRow> rows_;
    std::size_t count_ = 0;
};

/// It does nothing for a graph of another storage.
class KeptVectors {
public:
    static constexpr const char* name = "graph.vectors";

    const VectorFile::Ptr& file() const noexcept { return file_; }

    DEG_COLD Status open(const FilePath& path, const Space& space, bool writes) {
        if (!space.spec().wants_file()) return {};
        path_ = path;
        file_ = std::make_shared<VectorFile>(name, space.spec().file_row_bytes());
        return file_->about(file_->file.open(path, writes));
    }

    bool has_left() const noexcept { return file_ && file_->file.has_left(path_); }
    std::error_code sync() const noexcept { return file_ ? file_->file.sync() : std::error_code(); }

    /// Once the checkpoint that names `rows` is safely in place, those of the one before are free.
    void follow(std::unique_ptr<HeldRows> rows) noexcept { held_ = std::move(rows); }

    void trim() const noexcept {
        if (file_) file_->trim();
    }

private:
    FilePath path_;
    VectorFile::Ptr file_;
    std::unique_ptr<HeldRows> held_;
};

}  // namespace deg::detail
