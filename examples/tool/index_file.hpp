// The INDEX argument: opening it, and writing it without harm to any other file.
#pragma once

#include <deg/any_durable.hpp>
#include <filesystem>
#include <optional>
#include <string>

#include "tool/label_file.hpp"
#include "tool/turn.hpp"

namespace tool {

namespace fs = std::filesystem;

/// Also follows a link to a file that is not there yet, as a save does.
inline fs::path resolved(const std::string& index) {
    std::error_code unresolved;
    fs::path path = fs::absolute(index, unresolved);
    if (!path.has_filename()) path = path.parent_path();
    for (int hops = 0; hops < 64 && fs::is_symlink(path, unresolved); ++hops)
        path = path.parent_path() / fs::read_symlink(path);
    return path;
}

inline bool is_on_disk(const std::string& index) {
    return index != "-" && fs::is_regular_file(index) && deg::inspect(index).options.storage == deg::Storage::on_disk;
}

/// An index with its names. Readers need no turn: each file is replaced in one step, and a name is written before
/// its item and dropped after it.
struct OpenIndex {
    std::optional<deg::AnyGraph> loaded;
    /// Loading would copy the vectors of an index on disk, so a command that only reads maps it.
    std::optional<deg::AnyGraph::View> view;
    LabelFile labels;

    const deg::AnySearchableGraph& graph() const {
        if (view) return *view;
        return loaded.value();
    }

    explicit OpenIndex(const std::string& index, bool only_reads = true) : labels(resolved(index)) {
        if (only_reads && is_on_disk(index)) {
            view = deg::AnyGraph::map(index);
        } else {
            loaded = index != "-" && fs::is_directory(index) ? deg::AnyDurableGraph::snapshot(index)
                                                             : deg::AnyGraph::load(source_of<deg::LoadSource>(index));
        }
        if (index != "-") labels.read();
        forget_names_of_absent_items();
    }

    void forget_names_of_absent_items() {
        for (auto name = labels.names.begin(); name != labels.names.end();) {
            name = graph().contains(name->first) ? std::next(name) : labels.names.erase(name);
        }
    }
};

inline void refuse_standard_stream(const std::string& index) {
    if (index == "-") throw std::invalid_argument("this command needs a file as INDEX; write ./- for one named -");
}

/// Holds the turn from before the load until after the save.
class IndexUpdate {
public:
    explicit IndexUpdate(const std::string& index)
        : index_(checked(index)), turn_(resolved(index)), open_(index, false) {}

    deg::AnyGraph& graph() { return open_.loaded.value(); }
    LabelFile& labels() { return open_.labels; }

    void save() {
        open_.labels.prepare();
        open_.labels.commit();
        graph().save(index_);
        // Only now may the names of erased items go.
        const std::size_t names = open_.labels.names.size();
        open_.forget_names_of_absent_items();
        if (open_.labels.names.size() == names) return;
        LabelFile remaining(resolved(index_));
        remaining.names = std::move(open_.labels.names);
        remaining.retired = open_.labels.retired;
        remaining.prepare();
        remaining.commit();
    }

    /// Fails early for a file that is no index.
    static std::string checked(const std::string& index) {
        refuse_standard_stream(index);
        if (fs::is_other(index)) throw std::runtime_error(index + " is a pipe or a device, which cannot be updated");
        if (fs::is_directory(index)) throw std::runtime_error(index + " is a folder, which this command cannot change");
        deg::inspect(index);
        return index;
    }

private:
    std::string index_;
    Turn turn_;
    OpenIndex open_;
};

/// Where `build` and `import` put their graph.
class NewIndex {
public:
    /// Better to hear of a refusal before a long build than after it.
    NewIndex(std::string index, bool replaces) : index_(std::move(index)), replaces_(replaces) {
        refuse_standard_stream(index_);
        check_place();
    }

    /// From here on other commands wait, and then find the new index. Call it once the input has been read, since
    /// that may come from one of them.
    void take_turn() {
        if (!fs::is_other(index_)) turn_.emplace(resolved(index_));
        check_place();
    }

    void save(const deg::AnyGraph& graph, std::map<deg::Label, std::string> names) const {
        check_place();
        if (!turn_) return graph.save(index_);
        LabelFile labels(resolved(index_));
        labels.names = std::move(names);
        labels.prepare();
        graph.save(index_);
        labels.commit();
    }

private:
    /// It goes by the contents, so no link or other spelling leads to an input.
    void check_place() const {
        if (!fs::exists(index_)) {
            if (fs::is_directory(resolved(index_).parent_path())) return;
            throw std::runtime_error("the folder of " + index_ + " does not exist");
        }
        if (!may_be_replaced())
            throw std::runtime_error(index_ + " exists and is not an index; only an index may be replaced");
        if (!replaces_) throw std::runtime_error(index_ + " exists; give --replace to overwrite it");
    }

    /// An index may be damaged or of a later version. An empty file, a pipe and a terminal have nothing to lose.
    bool may_be_replaced() const {
        if (!fs::is_regular_file(index_)) return fs::is_fifo(index_) || fs::is_character_file(index_);
        std::string start(deg::detail::magic_bytes, '\0');
        std::ifstream(index_, std::ios::binary).read(start.data(), static_cast<std::streamsize>(start.size()));
        return start == deg::detail::file_magic || fs::file_size(index_) == 0;
    }

    std::string index_;
    bool replaces_;
    std::optional<Turn> turn_;
};

}  // namespace tool
