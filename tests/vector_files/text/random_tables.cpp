// Random tables, written as a CSV library would, come back whole; with a value taken out, they do not come back.
#include <cstddef>
#include <iomanip>
#include <random>
#include <sstream>
#include <string>
#include <string_view>

#include "vector_files/reading.hpp"

using namespace deg;
using namespace deg::test;

namespace {

class RandomTable {
public:
    explicit RandomTable(unsigned seed) : random_(seed) {
        const std::size_t rows = below(20) == 0 ? 130 : 1 + below(8);
        while (values.size() < rows) {
            labels.push_back(1000 * (rows - values.size()) + below(1000));
            values.emplace_back();
            while (values.back().size() < dimension_)
                values.back().push_back((static_cast<double>(below(4000)) - 2000) / 8 + 0.0625);
        }
        options.skip_columns = texts_before_ + (has_id_ ? 1 : 0);
        if (has_id_) options.id_column = texts_before_;
        if (has_text_after_ && !has_list_) options.max_columns = dimension_;
    }

    /// The row `damaged` lacks its vector, or the first value of it.
    std::string write(std::size_t damaged = SIZE_MAX) {
        std::string text = has_header_ ? join(header()) : "";
        for (std::size_t row = 0; row < values.size(); ++row) {
            Texts cells;
            while (cells.size() < texts_before_) cells.push_back(random_text());
            if (has_id_) cells.push_back(std::to_string(labels[row]));
            const std::size_t first = cells.size();
            std::string list;
            for (const double value : values[row]) {
                if (!has_list_) cells.push_back(std::to_string(value));
                list.append(list.empty() ? "[" : ", ").append(std::to_string(value));
            }
            if (has_list_) cells.push_back(list + "]");
            if (row == damaged) cells[first] = "NaN";
            if (has_text_after_) cells.push_back(random_text());
            text += join(cells);
        }
        return text;
    }

    Rows values;
    Labels labels;
    ReadOptions options;

private:
    std::size_t below(std::size_t bound) { return random_() % bound; }

    Texts header() const {
        Texts names(texts_before_, "text");
        if (has_id_) names.emplace_back("key");
        names.insert(names.end(), has_list_ ? 1 : dimension_, "x");
        if (has_text_after_) names.emplace_back("note");
        return names;
    }

    std::string random_text() {
        static constexpr const char* pieces[] = {"word", "a",        " ",    ",",    ", ", ";", "|",   "\t",
                                                 "\"",   "\n",       "\r\n", "\n\n", "# ", "#", "```", "1",
                                                 "2.5",  "\xC3\xA9", "'",    "\\",   "-",  "[", "("};
        std::string text;
        for (std::size_t count = below(6); count != 0; --count) text += pieces[below(std::size(pieces))];
        return text;
    }

    std::string join(const Texts& cells) const {
        std::string line;
        for (const std::string& cell : cells) {
            if (&cell != cells.data()) line += separator_;
            if (!quotes_all_ && cell.find_first_of(std::string("\"\r\n") + separator_) == std::string::npos) {
                line += cell;
                continue;
            }
            line += '"';
            for (const char character : cell) line.append(character == '"' ? 2 : 1, character);
            line += '"';
        }
        return line + line_end_;
    }

    std::mt19937 random_;
    char separator_ = ",,;\t|"[below(5)];
    const char* line_end_ = below(2) == 0 ? "\n" : "\r\n";
    std::size_t dimension_ = 2 + below(4);
    std::size_t texts_before_ = below(3);
    bool quotes_all_ = below(5) == 0;
    bool has_header_ = below(2) == 0;
    bool has_id_ = below(2) == 0;
    bool has_list_ = below(3) == 0;
    bool has_text_after_ = below(3) == 0;
};

/// An id, one separator, and then values between another.
class JoinedTable {
public:
    explicit JoinedTable(unsigned seed) : random_(seed) {
        while (joint_[0] == separator_[0] || (joint_[0] == ' ' && !is_one_word(separator_)))
            separator_ = pick_separator();
        const std::size_t rows = below(20) == 0 ? 130 : 1 + below(8);
        while (values.size() < rows) {
            ids.push_back((has_text_ids_ ? "doc" : "") + std::to_string(1000 * (rows - values.size()) + below(1000)));
            values.emplace_back();
            while (values.back().size() < dimension_) {
                const auto whole = static_cast<double>(below(256));
                values.back().push_back(has_fractions_ ? (whole - 128) / 128 + 0.0078125 / 2 : whole);
            }
        }
        if (below(2) == 0) {
            options.id_column = 0;
        } else {
            options.skip_columns = 1;
        }
    }

    /// The row `damaged` has `damage` for its first value.
    std::string write(std::size_t damaged = SIZE_MAX, const char* damage = "") const {
        std::string text = has_header_ ? "key" + joint_ + "vector" + line_end_ : "";
        for (std::size_t row = 0; row < values.size(); ++row) {
            std::ostringstream line;
            line << std::setprecision(10) << id_quote_ << ids[row] << id_quote_ << joint_ << list_quote_;
            for (std::size_t column = 0; column < dimension_; ++column) {
                if (column != 0) line << separator_;
                if (row == damaged && column == 0) {
                    line << damage;
                } else {
                    line << values[row][column];
                }
            }
            text += line.str() + list_quote_ + line_end_;
        }
        return text;
    }

    /// A whole number after a space, or after a comma as in 7,1;2;3, may as well belong to the first cell.
    bool may_be_ambiguous() const { return !has_fractions_ && (joint_ == " " || joint_ == ","); }
    std::size_t dimension() const { return dimension_; }

    Rows values;
    Texts ids;
    ReadOptions options;

private:
    static bool is_one_word(const std::string& text) { return text.find_first_of(" \t") == std::string::npos; }
    std::size_t below(std::size_t bound) { return random_() % bound; }

    std::string pick_separator() {
        static constexpr const char* choices[] = {",", ";", "|", "\t", " ", ", "};
        return choices[below(std::size(choices))];
    }

    std::mt19937 random_;
    std::string joint_ = std::string(1, ",;|\t "[below(5)]);
    std::string separator_ = pick_separator();
    const char* line_end_ = below(2) == 0 ? "\n" : "\r\n";
    const char* id_quote_ = below(5) == 0 ? "\"" : "";
    const char* list_quote_ = below(5) == 0 ? "\"" : "";
    std::size_t dimension_ = 3 + below(4);
    bool has_header_ = below(2) == 0;
    bool has_text_ids_ = below(2) == 0;
    bool has_fractions_ = below(3) != 0;
};

}  // namespace

TEST_CASE("random tables come back with every row and id") {
    for (unsigned seed = 0; seed < 1500; ++seed) {
        RandomTable table(seed);
        table.options.format = VectorFormat::table;
        const std::string text = table.write();
        CAPTURE(seed, text, *table.options.skip_columns);
        Pipe pipe(text);
        LabeledVectors<float> items;
        CHECK_NOTHROW(items = read_labeled_vectors(pipe, table.options));
        CHECK((rows_of(items.vectors) == table.values));
        CHECK((!table.options.id_column || items.labels == table.labels));
    }
}

TEST_CASE("a random table with a damaged row is refused") {
    for (unsigned seed = 0; seed < 1500; ++seed) {
        RandomTable table(seed);
        table.options.format = VectorFormat::table;
        const std::string text = table.write(seed % table.values.size());
        CAPTURE(seed, text, *table.options.skip_columns);
        Pipe pipe(text);
        CHECK_THROWS_AS(read_vectors(pipe, table.options), FileError);
    }
}

TEST_CASE("a random id that another separator joins to its values takes none of them") {
    for (unsigned seed = 0; seed < 1500; ++seed) {
        JoinedTable table(seed);
        const std::string text = table.write();
        CAPTURE(seed, text, table.options.id_column.has_value());
        std::error_code code;
        Pipe pipe(text);
        auto items = read_labeled_vectors(pipe, table.options, code);
        if (code == FileErrc::ambiguous && table.may_be_ambiguous()) {
            table.options.max_columns = table.dimension();
            Pipe again(text);
            items = read_labeled_vectors(again, table.options, code);
        }
        CHECK((rows_of(items.vectors) == table.values));
        for (std::size_t row = 0; row < items.labels.size() && items.labels_are_ids; ++row)
            items.names.push_back(std::to_string(items.labels[row]));
        CHECK((!table.options.id_column || items.names == table.ids));
    }
}

TEST_CASE("a random id that is joined to a damaged value hides no damage") {
    for (unsigned seed = 0; seed < 1500; ++seed) {
        const JoinedTable table(seed);
        if (table.values.size() < 3) continue;
        const std::string text = table.write(seed % table.values.size(), seed % 3 == 0 ? "" : "NaN");
        CAPTURE(seed, text, table.options.id_column.has_value());
        Pipe pipe(text);
        CHECK_THROWS_AS(read_vectors(pipe, table.options), FileError);
    }
}
