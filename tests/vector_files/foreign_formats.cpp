#include <string>
#include <tuple>

#include "vector_files/reading.hpp"

using namespace deg;
using namespace deg::test;

TEST_CASE("a format that is not read is named, with a way to convert it") {
    using namespace std::string_literals;
    const std::tuple<std::string, const char*, const char*> files[] = {
        {"PAR1\x15\4\x15\0"s, "Parquet", "read_parquet"},
        {"ARROW1\0\0"s, "Feather", "read_feather"},
        {"\x48\0\0\0\0\0\0\0{\"a\":{\"dtype\""s, "safetensors", "numpy.save"},
        {"\x80\4\x95\x10\0\0"s, "pickle", "numpy.save"},
        {"BZh91AY&SY\x93\xA1"s, "bzip2", "bunzip2"},
        {"\xFD"
         "7zXZ\0\0"s,
         "xz", "unxz"},
        {"\x28\xB5\x2F\xFD\x24"s, "Zstandard", "unzstd"},
        {"PGDMP\1\16\0"s, "PostgreSQL", "pg_restore"},
        {"version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n", "Git LFS pointer",
         "git lfs pull"},
        {"\n<!DOCTYPE html>\n<p>\n404\n", "web page", "download"}};
    for (const auto& [bytes, format, way] : files) {
        for (const char* name : {"a", "a.csv", "a.npy", "a.fvecs", "a.fbin", "a.bin", "a.vec", "a.json"}) {
            CAPTURE(bytes, name);
            CHECK_THAT(refusal(FileErrc::unsupported_format, name, bytes), mentions(format) && mentions(way));
        }
    }
    CHECK(read("a.csv", "PAR1,PAR2\n0.5,0.25\n0.75,0.125\n") == quarters);
}

TEST_CASE("a file's name cannot steer the terminal") {
    const auto message = [](const std::string& name) {
        try {
            detail::Status(FileErrc::corrupt, "cause").raise(name);
        } catch (const FileError& error) {
            return std::string(error.what());
        }
    };
    CHECK(message("a\x1B[2J\n\x7F") == "a\\x1b[2J\\n\\x7f: cause");
    CHECK(detail::excerpt("a\tb\r\n\v") == "'a\\tb\\r\\n\\x0b'");
    CHECK(message("\xC2\x9B\x9B\xE2\x80\xAE\xC3") == "\\xc2\\x9b\\x9b\\xe2\\x80\\xae\\xc3: cause");
    CHECK(message("\xCE\xB1 \xF0\x9F\x98\x80") == "\xCE\xB1 \xF0\x9F\x98\x80: cause");
    CHECK_THROWS_WITH(read_vectors("a\x1B[2J.csv"), mentions("a\\x1b[2J.csv: cannot open"));
}
