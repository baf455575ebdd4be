#pragma once

#include <algorithm>
#include <deg/io.hpp>

#include "tool/arguments.hpp"
#include "tool/console.hpp"
#include "tool/items.hpp"

namespace tool {

/// The VECTORS argument, with the options that say how to read it.
class VectorFile {
public:
    explicit VectorFile(Arguments& arguments) : path_(arguments.word("VECTORS")) {
        using Format = deg::VectorFormat;
        using Mark = deg::DecimalMark;
        options_.max_rows = arguments.count("--max-rows", 1).value_or(options_.max_rows);
        options_.max_columns = arguments.count("--max-columns", 1).value_or(options_.max_columns);
        options_.header_lines = arguments.count("--header-lines");
        options_.skip_columns = arguments.count("--skip-columns");
        options_.word_dimension = arguments.count("--word-dimension", 1).value_or(0);
        options_.decimal_mark =
            arguments.choice("--decimal-mark", Mark::detect, {{"point", Mark::point}, {"comma", Mark::comma}});
        options_.format = arguments.choice("--format", Format::detect,
                                           {{"fvecs", Format::fvecs},
                                            {"bvecs", Format::bvecs},
                                            {"ivecs", Format::ivecs},
                                            {"fbin", Format::fbin},
                                            {"u8bin", Format::u8bin},
                                            {"i8bin", Format::i8bin},
                                            {"ibin", Format::ibin},
                                            {"npy", Format::npy},
                                            {"table", Format::table},
                                            {"word_text", Format::word_text},
                                            {"word_binary", Format::word_binary},
                                            {"json", Format::json},
                                            {"jsonl", Format::json},
                                            {"csv", Format::table},
                                            {"tsv", Format::table},
                                            {"postgres_dump", Format::postgres_dump}});
        options_.vector_field = arguments.text("--vector-field").value_or("");
        options_.id_field = arguments.text("--id-field").value_or("");
        options_.id_column = arguments.count("--id-column");
        options_.table_name = arguments.text("--table-name").value_or("");
        takes_ids_ = !arguments.flag("--no-ids");
    }

    const std::string& path() const { return path_; }
    std::size_t max_rows() const { return options_.max_rows; }
    std::optional<std::size_t> skipped_columns() const { return options_.skip_columns; }
    bool is_standard_input() const { return path_ == "-"; }

    /// With a `folder`, most rows wait in a file there.
    Items read(const deg::FolderName& folder = {}) const {
        namespace detail = deg::detail;
        Items items;
        const auto put_aside = [&](const void* values, std::size_t rows, std::size_t dimension) {
            if (!items.file)
                DEG_RETURN_IF_FAILED(
                    detail::VectorFile::make_own(folder.string(), dimension * sizeof(float), items.file));
            const auto first = static_cast<detail::FileRow>(std::exchange(items.filed_rows, items.filed_rows + rows));
            return items.file->write(first, rows, static_cast<const char*>(values));
        };
        try {
            const auto source = source_of<deg::InputSource>(path_);
            const detail::VectorFileParser parse{source.extension(), options_};
            detail::InputFile file;
            if (!folder.empty()) file.take_rows = put_aside;
            detail::Status status = file.open(source);
            if (!status.failed())
                status = takes_ids_ ? parse(file, static_cast<deg::LabeledVectors<float>&>(items))
                                    : parse(file, items.vectors);
            if (status.failed()) status.raise(source.name());
        } catch (const deg::FileError& error) {
            throw std::runtime_error(with_own_options(error.what()));
        }
        if (items.rows() == 0) throw std::runtime_error(path_ + " holds no vectors");
        if (!options_.skip_columns) warn_of_counters(items.vectors);
        return items;
    }

    /// A batch call would take two rows of 4 values for one of 8.
    void check_dimension(const Items& items, std::size_t dimension) const {
        if (items.vectors.dimension() == dimension) return;
        throw std::runtime_error(path_ + " has vectors of " + std::to_string(items.vectors.dimension()) +
                                 " values, but the index has " + std::to_string(dimension));
    }

private:
    /// The library's messages name the fields of ReadOptions.
    static std::string with_own_options(const std::string& message) {
        const auto mentions = [&message](const std::string& text) { return message.find(text) != std::string::npos; };
        std::string options;
        for (std::string field : {"format", "max_rows", "header_lines", "id_column", "id_field", "skip_columns",
                                  "max_columns", "decimal_mark", "word_dimension", "vector_field", "table_name"}) {
            if (!mentions("ReadOptions::") || !(mentions("::" + field) || (field != "format" && mentions(' ' + field))))
                continue;
            std::replace(field.begin(), field.end(), '_', '-');
            options += " --" + field;
        }
        if (mentions("have the id") || mentions("has no id") || mentions(" ids for ") || mentions("hold the ids"))
            options += " --no-ids";
        return options.empty() ? message : message + " (see" + options + ")";
    }

    /// Among whole numbers, or in a binary file, the readers cannot tell ids from coordinates.
    void warn_of_counters(const deg::Matrix<float>& vectors) const {
        constexpr std::size_t fewest_rows = 16;
        constexpr std::size_t fewest_columns = 4;
        if (vectors.rows() < fewest_rows || vectors.dimension() < fewest_columns) return;
        for (const std::size_t column : {std::size_t{0}, vectors.dimension() - 1}) {
            std::size_t row = 1;
            while (row < vectors.rows() && vectors.row(row)[column] == vectors.row(row - 1)[column] + 1) ++row;
            if (row < vectors.rows()) continue;
            warn(path_ + ": value " + std::to_string(column + 1) +
                 " counts up by one from row to row; if it is an id, leave it out with --id-column, --skip-columns or "
                 "--max-columns");
        }
    }

    std::string path_;
    deg::ReadOptions options_;
    bool takes_ids_ = true;
};

}  // namespace tool
