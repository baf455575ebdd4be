// The command line: words, and options of the form --name, --name=value or --name value.
#pragma once

#include <cstdlib>
#include <deque>
#include <map>
#include <optional>
#include <set>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "support/whole_number.hpp"

namespace tool {

/// A command takes what it knows, then calls `finish`, which refuses the rest. All errors are std::invalid_argument.
class Arguments {
public:
    Arguments(int argc, char** argv) {
        std::deque<std::string> rest(argv + 1, argv + argc);
        while (!rest.empty()) {
            const std::string text = take_first(rest);
            if (text == "--") {
                while (!rest.empty()) words_.push_back(take_first(rest));
            } else if (text.size() < 2 || text[0] != '-') {
                words_.push_back(text);
            } else {
                add_option(spelled_out(text), rest);
            }
        }
    }

    bool has_word() const { return !words_.empty(); }

    std::string word(const std::string& meaning) {
        if (words_.empty()) throw std::invalid_argument(meaning + " is missing; see --help");
        return take_first(words_);
    }

    bool flag(const std::string& name) {
        const auto option = take_once(name);
        if (option && option.mapped()) throw std::invalid_argument(name + " takes no value");
        return !option.empty();
    }

    std::optional<std::string> text(const std::string& name) {
        const auto option = take_once(name);
        return option ? std::optional(value_of(option)) : std::nullopt;
    }

    /// For an option that may be given many times.
    std::vector<std::string> texts(const std::string& name) {
        std::vector<std::string> values;
        while (options_.count(name) != 0) values.push_back(value_of(options_.extract(options_.lower_bound(name))));
        return values;
    }

    std::optional<std::uint64_t> count(const std::string& name, std::uint64_t least = 0) {
        const std::optional<std::string> value = text(name);
        if (!value) return std::nullopt;
        return example::whole_number(*value, name, least);
    }

    std::optional<float> number(const std::string& name) {
        const std::optional<std::string> value = text(name);
        if (!value) return std::nullopt;
        char* end = nullptr;
        const float parsed = std::strtof(value->c_str(), &end);
        if (value->empty() || *end != '\0') throw std::invalid_argument(name + " is '" + *value + "', not a number");
        return parsed;
    }

    std::optional<std::string> one_of(const std::string& name, const std::set<std::string>& choices) {
        std::optional<std::string> value = text(name);
        if (!value || choices.count(*value) != 0) return value;
        std::string message = name + " is '" + *value + "'; it must be one of:";
        for (const std::string& known : choices) message += " " + known;
        throw std::invalid_argument(message);
    }

    template <class Value>
    Value choice(const std::string& name, Value fallback, const std::map<std::string, Value>& choices) {
        std::set<std::string> names;
        for (const auto& known : choices) names.insert(known.first);
        const std::optional<std::string> value = one_of(name, names);
        return value ? choices.at(*value) : fallback;
    }

    void finish() const {
        if (!options_.empty()) {
            throw std::invalid_argument("this command has no option " + options_.begin()->first + "; see --help");
        }
        if (!words_.empty()) throw std::invalid_argument("'" + words_.front() + "' is one argument too many");
    }

private:
    using Options = std::multimap<std::string, std::optional<std::string>>;

    static std::string take_first(std::deque<std::string>& texts) {
        std::string first = std::move(texts.front());
        texts.pop_front();
        return first;
    }

    static std::string spelled_out(const std::string& text) {
        if (text == "-h") return "--help";
        if (text == "-q") return "--quiet";
        if (text == "-V") return "--version";
        if (text[1] != 'k') return text;
        return text.size() == 2 || text[2] == '=' ? '-' + text : "--k=" + text.substr(2);
    }

    void add_option(const std::string& text, std::deque<std::string>& rest) {
        static const std::set<std::string> flags{"--all",    "--compact", "--edge-codes", "--help",    "--names",
                                                 "--no-ids", "--quiet",   "--replace",    "--version", "--on-disk"};
        static const std::set<std::string> valued{
            "--among",       "--decimal-mark", "--degree",         "--dimension",    "--epsilon",
            "--first-label", "--format",       "--header-lines",   "--id-column",    "--id-field",
            "--k",           "--label",        "--max-columns",    "--max-rows",     "--metric",
            "--name",        "--patience",     "--scalar",         "--skip-columns", "--table-name",
            "--threads",     "--vector-field", "--word-dimension", "--attribute",    "--attributes",
            "--show",        "--where",        "--code-bits"};
        const std::size_t equals = text.find('=');
        const std::string name = text.substr(0, equals);
        // Whether the next word is its value cannot be known.
        if (flags.count(name) + valued.count(name) == 0)
            throw std::invalid_argument("there is no option " + name + "; see --help");
        std::optional<std::string> value;
        if (equals != std::string::npos) {
            value = text.substr(equals + 1);
        } else if (valued.count(name) != 0 && !rest.empty() && rest.front().rfind("--", 0) != 0) {
            value = take_first(rest);
        }
        options_.emplace(name, std::move(value));
    }

    Options::node_type take_once(const std::string& name) {
        if (options_.count(name) > 1) throw std::invalid_argument(name + " is given twice");
        return options_.extract(name);
    }

    static std::string value_of(const Options::node_type& option) {
        if (!option.mapped())
            throw std::invalid_argument(option.key() + " needs a value, as in " + option.key() + "=VALUE");
        return *option.mapped();
    }

    std::deque<std::string> words_;
    Options options_;
};

}  // namespace tool
