// A short life of a durable graph with every kind of write, and the states that a crash in it may leave.
#pragma once

#include "durable/folders.hpp"

namespace deg::test {

struct Telling {
    bool syncs_each, is_on_disk = false;
};

class Story {
public:
    /// Long rows, so that a few of them bring on a checkpoint.
    static constexpr std::size_t dimension = 200;

    explicit Story(Telling telling) : syncs_each_(telling.syncs_each), is_on_disk_(telling.is_on_disk) {}

    SmallDurable open(const std::filesystem::path& folder) const {
        Options options;
        options.use_codes = is_on_disk_;
        options.storage = is_on_disk_ ? Storage::on_disk : Storage::exact;
        return SmallDurable::open(folder, dimension, options, syncing(syncs_each_));
    }

    using Step = std::function<void(SmallDurable&)>;

    std::vector<Step> steps() {
        const auto sync = [this](SmallDurable& graph) { save_all([&] { graph.sync(); }); };
        const auto checkpoint = [this](SmallDurable& graph) { save_all([&] { graph.checkpoint(); }); };
        const auto close = [this](SmallDurable& graph) { save_all([&] { graph.close(); }); };
        const auto refine = [](SmallDurable& graph) { graph.refine(2); };
        const auto clear = [this](SmallDurable& graph) { write({}, [&] { graph.clear(); }); };
        return {is_on_disk_ ? settle() : put(0, 1, 0),
                put(1, 12, 0),
                erase(3, 1),
                put(2, 1, 1),
                sync,
                put(13, 6, 0),
                refine,
                erase(5, 4),
                checkpoint,
                put(0, 3, 2),
                put(3, 1, 0),
                replace(1, 4, 4),
                clear,
                put(7, 1, 3),
                sync,
                put(8, 1, 0),
                replace(7, 2, 5),
                close};
    }

    Step put(Label first, std::size_t count, std::uint64_t edition) {
        return [this, batch = NumberedBatch(first, count, dimension, edition), edition](SmallDurable& graph) {
            ItemMap next = now();
            for (std::size_t i = 0; i < batch.labels.size(); ++i) {
                if (edition > 0) next.erase(batch.labels[i]);
                next.try_emplace(batch.labels[i], batch.rows[i].begin(), batch.rows[i].end());
            }
            write(next, [&] {
                const std::vector<float>& rows = batch.rows.values;
                if (batch.labels.size() == 1) {
                    edition > 0 ? graph.insert_or_assign(batch.labels[0], rows) : graph.insert(batch.labels[0], rows);
                } else {
                    edition > 0 ? graph.insert_or_assign_batch(batch.labels, rows, {1})
                                : graph.insert_batch(batch.labels, rows, {1});
                }
            });
        };
    }

    /// The state that the writes which have returned come to.
    const ItemMap& now() const { return states_.back(); }
    std::size_t writes() const { return states_.size() - 1; }

    bool has_been(const ItemMap& found) const {
        return std::find(states_.begin(), states_.end(), found) != states_.end();
    }

    bool may_follow_kill(const ItemMap& found) const { return found == now() || found == under_way_; }

    bool may_follow_power_cut(const ItemMap& found) const {
        return found == under_way_ || std::find(states_.begin() + safe_, states_.end(), found) != states_.end();
    }

    /// The write under way has thrown, and must leave no trace.
    void forget_write() { under_way_.reset(); }

    /// The folder was opened again, which makes this state safe.
    void resume(const ItemMap& found) {
        save_all([&] { write(found, [] {}); });
    }

private:
    /// A batch so long that the vectors go to the disk from here on, although it has only one label.
    Step settle() {
        return [this](SmallDurable& graph) {
            const std::vector<Label> labels(detail::centre_sample, 0);
            Vectors<> rows{dimension};
            while (rows.size() < labels.size()) rows.add(numbered_row(0, dimension));
            write({{0, numbered_row(0, dimension)}}, [&] { graph.insert_batch(labels, rows.values, {1}); });
        };
    }

    Step erase(Label first, std::size_t count) {
        return [this, labels = NumberedBatch(first, count, 1).labels](SmallDurable& graph) {
            ItemMap next = now();
            for (const Label label : labels) next.erase(label);
            write(next, [&] { labels.size() == 1 ? graph.erase(labels[0]) : graph.erase_batch(labels, {1}) > 0; });
        };
    }

    /// A transaction that erases the label `first`, and assigns the next ones.
    Step replace(Label first, std::size_t count, std::uint64_t edition) {
        return [this, first, batch = NumberedBatch(first + 1, count, dimension, edition)](SmallDurable& graph) {
            ItemMap next = now();
            SmallDurable::Transaction change;
            next.erase(first);
            change.erase(first);
            for (std::size_t i = 0; i < batch.labels.size(); ++i) {
                next[batch.labels[i]].assign(batch.rows[i].begin(), batch.rows[i].end());
                change.insert_or_assign(batch.labels[i], batch.rows[i]);
            }
            write(next, [&] { graph.commit(change, {1}); });
        };
    }

    void write(const ItemMap& next, const std::function<void()>& action) {
        under_way_ = next;
        action();
        states_.push_back(next);
        under_way_.reset();
        if (syncs_each_) save_all([] {});
    }

    void save_all(const std::function<void()>& action) {
        action();
        safe_ = static_cast<std::ptrdiff_t>(writes());
    }

    bool syncs_each_, is_on_disk_;
    std::vector<ItemMap> states_{1};
    std::optional<ItemMap> under_way_;
    std::ptrdiff_t safe_ = 0;
};

}  // namespace deg::test
