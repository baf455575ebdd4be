// What can be wrong with the contents of a file. Failures of the system keep their std::errc.
#pragma once

#include <string>
#include <system_error>
#include <type_traits>

namespace deg {

/// Compares equal to the `std::error_code` of a failed file call, and to `FileError::code()`.
enum class FileErrc {
    truncated = 1,        ///< The file ends before its data does.
    corrupt,              ///< Sizes or checksums contradict each other.
    malformed,            ///< The file breaks the rules of its format.
    mismatch,             ///< The file is sound, but is not what the caller asked for.
    unsupported_version,  ///< A known format, in a version that is not read.
    unsupported_format,   ///< A format, encoding, shape or value type that is not read.
    value_out_of_range,   ///< A value does not fit the type asked for.
    ambiguous,            ///< The file can be read in two ways; an option settles it.
};

namespace detail {

class FileCategory final : public std::error_category {
public:
    const char* name() const noexcept override { return "deg.file"; }

    std::string message(int value) const override {
        switch (static_cast<FileErrc>(value)) {
            case FileErrc::truncated:
                return "the file is cut short";
            case FileErrc::corrupt:
                return "the file is corrupt";
            case FileErrc::malformed:
                return "the file is malformed";
            case FileErrc::mismatch:
                return "the file does not hold what was asked for";
            case FileErrc::unsupported_version:
                return "the file's version is not supported";
            case FileErrc::unsupported_format:
                return "the file's format is not supported";
            case FileErrc::value_out_of_range:
                return "a value in the file is out of range";
            case FileErrc::ambiguous:
                return "the file can be read in more than one way";
        }
        return "unknown file error";
    }
};

}  // namespace detail

/// The category of FileErrc codes. Thread safety: any thread.
inline const std::error_category& file_category() noexcept {
    static const detail::FileCategory category;
    return category;
}

/// Lets a FileErrc convert to `std::error_code`.
inline std::error_code make_error_code(FileErrc cause) noexcept { return {static_cast<int>(cause), file_category()}; }

}  // namespace deg

template <>
struct std::is_error_code_enum<deg::FileErrc> : std::true_type {};
