// The command line: words, and options of the form --name or --name=value.
#pragma once

#include <cstdlib>
#include <deque>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "support/whole_number.hpp"

namespace tool {

/// A command takes what it knows, then calls `finish`, which refuses the rest. All errors are std::invalid_argument.
class Arguments {
public:
    Arguments(int argc, char** argv) {
        for (const std::string& text : std::vector<std::string>(argv + 1, argv + argc)) {
            if (text.size() < 2 || text[0] != '-') {
                words_.push_back(text);
                continue;
            }
            const std::size_t equals = text.find('=');
            const std::string name = text.substr(0, equals);
            if (options_.count(name) != 0) throw std::invalid_argument(name + " is given twice");
            options_[name] = equals == std::string::npos ? std::nullopt : std::optional(text.substr(equals + 1));
        }
    }

    bool has_word() const { return !words_.empty(); }

    std::string word(const std::string& meaning) {
        if (words_.empty()) throw std::invalid_argument(meaning + " is missing; see --help");
        std::string first = std::move(words_.front());
        words_.pop_front();
        return first;
    }

    bool flag(const std::string& name) {
        const auto option = options_.extract(name);
        if (option && option.mapped()) throw std::invalid_argument(name + " takes no value");
        return !option.empty();
    }

    std::optional<std::string> text(const std::string& name) {
        const auto option = options_.extract(name);
        if (!option) return std::nullopt;
        if (!option.mapped()) throw std::invalid_argument(name + " needs a value, as in " + name + "=VALUE");
        return option.mapped();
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

    template <class Value>
    Value choice(const std::string& name, Value fallback, const std::map<std::string, Value>& choices) {
        const std::optional<std::string> value = text(name);
        if (!value) return fallback;
        if (choices.count(*value) != 0) return choices.at(*value);
        std::string message = name + " is '" + *value + "'; it must be one of:";
        for (const auto& known : choices) message += " " + known.first;
        throw std::invalid_argument(message);
    }

    void finish() const {
        if (!options_.empty()) {
            throw std::invalid_argument("this command has no option " + options_.begin()->first + "; see --help");
        }
        if (!words_.empty()) throw std::invalid_argument("'" + words_.front() + "' is one argument too many");
    }

private:
    std::deque<std::string> words_;
    std::map<std::string, std::optional<std::string>> options_;
};

}  // namespace tool
