// Labels on the command line.
#pragma once

#include <algorithm>
#include <deg/any_graph.hpp>

#include "support/whole_number.hpp"
#include "tool/console.hpp"

namespace tool {

inline std::vector<deg::Label> sorted_labels(const deg::AnySearchableGraph& graph) {
    std::vector<deg::Label> labels = graph.labels();
    std::sort(labels.begin(), labels.end());
    return labels;
}

/// Replaces a - by the words of standard input.
inline void read_ranges_for_dash(std::vector<std::string>& ranges) {
    const auto dash = std::find(ranges.begin(), ranges.end(), "-");
    if (dash == ranges.end()) return;
    ranges.erase(dash);
    std::istream& input = standard_input();
    for (std::string word; input >> word;) ranges.push_back(word);
}

/// `text` is a label, or a range such as 100-199. `present` is sorted.
inline void select_range(const std::string& text, const std::vector<deg::Label>& present,
                         std::vector<deg::Label>& selected) {
    const std::size_t dash = text.find('-');
    const deg::Label first = example::whole_number(text.substr(0, dash), "LABEL");
    const deg::Label last =
        dash == std::string::npos ? first : example::whole_number(text.substr(dash + 1), "the end of " + text, first);
    selected.insert(selected.end(), std::lower_bound(present.begin(), present.end(), first),
                    std::upper_bound(present.begin(), present.end(), last));
}

}  // namespace tool
