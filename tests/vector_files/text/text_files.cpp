#include <cstdint>
#include <iomanip>
#include <locale>
#include <random>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include "vector_files/reading.hpp"

using namespace deg;
using namespace deg::test;

namespace {

using Tokens = std::vector<std::string>;

const std::string utf8_mark = "\xEF\xBB\xBF";
const std::string typographic_minus = "\xE2\x88\x92";
const Rows clean{{1.5, -2, 3}, {4, 0.25, 600}};

std::string utf16(std::u16string_view text, detail::ByteOrder order = detail::ByteOrder::little) {
    std::string bytes;
    for (const char16_t unit : text) {
        const auto low = static_cast<char>(unit & 0xFFU);
        const auto high = static_cast<char>(unit >> 8U);
        bytes += order == detail::ByteOrder::little ? std::string{low, high} : std::string{high, low};
    }
    return bytes;
}

WordVectors<float> read_words(const std::string& text, const ReadOptions& options = {}) {
    std::istringstream stream(text);
    return read_word_vectors(stream, options);
}

struct GermanNumbers : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
};

}  // namespace

TEST_CASE("a table as people save it gives the clean table's result") {
    const std::string saved[] = {
        "1.5,-2,3\n4,0.25,600\n",
        "1.5\t-2\t3\r\n4\t0.25\t600",
        "  1.5   -2 3 \r4 .25 +6E+02\r",
        utf8_mark + "1.5, -2, 3\n\n \n4, 0.25, 600\n,,\n",
        "1.5,-2,3,\n4,0.25,600,\n",
        "1.5|" + typographic_minus + "2|3\n4|25e-2|600.\n",
        "\"1.5\",\"-2\",\"3\"\n\"4\",\"0.25\",\"600\"\n",
        "\"1,5\",-2,3\n4,\"0,25\",600\n",
        "sep=;\nx;y;z\n1,5;-2;3;\n4;0,25;600;\n",
        "Vectors of 2024\n\nRows,2\n\"x, in m\",y,z\n1.5,-2,3\n4,0.25,600\n",
        "The vectors that we measured\n1.5 -2 3\n4 0.25 600\n",
        "```csv\n1.5,-2,3\n4,0.25,600\n```\n",
        "# 1 2 3\n1.5 -2 3\n# second\n4 0.25 600\n",
        utf16(u"\uFEFFx\ty\tz\r\n1.5\t-2\t3\r\n4\t0.25\t600\r\n"),
        utf16(u"\uFEFF1.5,-2,3\n4,0.25,600", detail::ByteOrder::big),
        utf16(u"1.5,-2,3\n4,0.25,600\n"),
    };
    for (const std::string& text : saved) {
        CAPTURE(text);
        CHECK(read("a.CSV", text) == clean);
        CHECK(read("a.txt", text) == clean);
        CHECK(read("a.tsv", text, first_rows(1)) == Rows{clean[0]});
    }
}

TEST_CASE("the program's locale changes nothing") {
    const std::locale before = std::locale::global(std::locale(std::locale::classic(), new GermanNumbers));
    CHECK(read("a.csv", "1.5,-2,3\n4,0.25,600\n") == clean);
    std::locale::global(before);
}

TEST_CASE("a damaged row is an error that names its line, even if it is the first") {
    for (const std::string cell : {"", "NaN", "-inf", "n/a", "#N/A", "about 1", "1.2.3", "1e", "0x10", "(1)", "1-"}) {
        CAPTURE(cell);
        CHECK_THAT(refusal(FileErrc::malformed, "a.csv", cell + ",2,3\n4,5,6\n"), mentions("line 1: column 1"));
        CHECK_THAT(refusal(FileErrc::malformed, "a.csv", "x,y,z\n" + cell + ",2,3\n4,5,6\n"),
                   mentions("line 2: column 1"));
        CHECK_THAT(refusal(FileErrc::malformed, "a.csv", "1,2,3\r\n\r\n4," + cell + ",6\r\n"),
                   mentions("line 3: column 2"));
    }
    CHECK_THAT(refusal(FileErrc::malformed, "a.csv", "1,2,3\n4,5,"), mentions("line 2: the row has 2 values"));
    CHECK_THAT(refusal(FileErrc::malformed, "a.csv", "1,2\n4,5,6\n"), mentions("line 2: the row has 3 values"));
    CHECK_THAT(refusal(FileErrc::malformed, "a.csv", "x,y,z\n1,2,\n4,5,\n"), mentions("names 3 columns"));
    CHECK_THAT(refusal(FileErrc::malformed, "a.csv", "1,2\n3,4\nTotal\n"), mentions("line 3"));
}

TEST_CASE("a missing value is named, with no advice that would lose sound ones") {
    const auto message = [](const char* name, const std::string& text) {
        const std::string whole = refusal(FileErrc::malformed, name, text);
        return whole.substr(whole.rfind(name));
    };
    for (const std::string cell : {"NaN", "n/a", "-inf", "#DIV/0!"}) {
        const std::string named = " holds '" + cell + "', not a plain finite number";
        CHECK(message("a.csv", cell + ",2,3\n4,5,6\n") == "a.csv, line 1: column 1" + named);
        CHECK(message("a.csv", "1;" + cell + ";3\n") == "a.csv, line 1: column 2" + named);
        CHECK(message("a.tsv", "x\ty\tz\r\n1\t2\t" + cell + "\r\n4\t5\t6\r\n") == "a.tsv, line 2: column 3" + named);
        const std::string word = "a.vec, line 1: '" + cell + "' is not a plain finite number";
        CHECK(message("a.vec", "a 1 " + cell + "\nb 1 2\n") == word);
        CHECK(message("a.vec", "a " + cell + " 2\nb 1 2\n") == word);
    }
    CHECK(read_words("next to none 1 2\nb 3 4\n").tokens == Tokens{"next to none", "b"});
    CHECK(message("a.csv", "1,,3\n4,5,6\n") == "a.csv, line 1: column 2 is empty");
    for (const char* text : {"id,v\n7,\n", "id,v\n7,\n9,\n"})
        CHECK_THROWS_WITH(read_labeled("a.csv", text), mentions("line 2: column 2 is empty"));
    CHECK_THAT(message("a.csv", "1,2,\n4,5,6\n"), mentions("column 3 is empty on line 1"));
    CHECK_THAT(message("a.csv", "1,2,3\n4,5,\n"), mentions("column 3 is empty on line 2"));
    for (const char* text : {"x,y,z\n1,2,\n4,5,6\n", "x,y,z\n1,2,\n4,5,\n"})
        CHECK(message("a.csv", text) == "a.csv, line 2: column 3 is empty, but the header names 3 columns");
    CHECK(read("a.csv", "x,y,z\n1,2,\n4,5,\n", skipping(0, 2)) == Rows{{1, 2}, {4, 5}});
}

TEST_CASE("a file with no text or no numbers is refused") {
    CHECK_THAT(refusal(FileErrc::truncated, "a.csv", ""), mentions("empty"));
    CHECK_THAT(refusal(FileErrc::malformed, "a.csv", "x,y,z\n"), mentions("no row of numbers"));
    CHECK_THAT(refusal(FileErrc::malformed, "a.dat", std::string("1,2\n\0\0", 6)), mentions("not text"));
    CHECK_THAT(refusal(FileErrc::truncated, "a.csv", utf16(u"\uFEFF1,2\n3,45").substr(0, 17)), mentions("UTF-16"));
    CHECK_THAT(refusal(FileErrc::malformed, "a.csv", utf16(u"\uFEFF1,2\n\xD83D\n")), mentions("surrogate"));
    CHECK_THAT(refusal(FileErrc::unsupported_format, "a.csv.gz", "\x1F\x8B\x08 and so on"), mentions("gzip"));
}

TEST_CASE("a mark that may separate thousands needs an option") {
    CHECK(read("a.csv", "1,125;2\n") == Rows{{1.125, 2}});
    CHECK(read("a.csv", "1.125,2\n") == Rows{{1.125, 2}});
    CHECK(read("a.tsv", "1,125\t2\n3\t0,5\n") == Rows{{1.125, 2}, {3, 0.5}});
    CHECK_THAT(refusal(FileErrc::ambiguous, "a.tsv", "1\t2\n1,125\t2\n"), mentions("line 2: '1,125'"));
    CHECK_THAT(refusal(FileErrc::ambiguous, "a.csv", "1.125;2\n"), mentions("decimal_mark"));
    CHECK_THAT(refusal(FileErrc::malformed, "a.csv", "1,5;2\n4.000;2\n"), mentions("line 2: '4.000'"));
    ReadOptions options;
    options.decimal_mark = DecimalMark::comma;
    CHECK(read("a.tsv", "1,125\t2\n", options) == Rows{{1.125, 2}});
    CHECK_THAT(refusal(FileErrc::malformed, "a.tsv", "1.5\t2\n", options), mentions("decimal_mark"));
}

TEST_CASE("numbers as column names and ids as a column need an option") {
    const std::string numbered = "0,1,2\n1.5,-2,3\n4,0.25,600\n";
    CHECK_THAT(refusal(FileErrc::ambiguous, "a.csv", numbered), mentions("header_lines"));
    CHECK_THAT(refusal(FileErrc::ambiguous, "a.csv", "Title\n" + numbered), mentions("header_lines to 2"));
    CHECK(read("a.csv", "x,y,z\n" + numbered).size() == 3);
    CHECK(read("a.csv", "0,1,2\n3,4,5\n").size() == 2);
    ReadOptions header;
    header.header_lines = 1;
    CHECK(read("a.csv", numbered, header) == clean);
    header.header_lines = 0;
    CHECK(read("a.csv", numbered, header).size() == 3);

    ReadOptions columns;
    columns.skip_columns = 1;
    for (const std::string names : {",0,1,2", ",x,y,z", "ID,x,y,z"}) {
        const std::string indexed = names + "\n0,1.5,-2,3\n1,4,0.25,600\n";
        CHECK_THAT(refusal(FileErrc::ambiguous, "a.csv", indexed), mentions("skip_columns"));
        CHECK(read("a.csv", indexed, columns) == clean);
    }
    const std::string named = "one,1.5,-2,3,cat\ntwo,4,0.25,600,dog\n";
    CHECK_THAT(refusal(FileErrc::malformed, "a.csv", named), mentions("skip_columns"));
    columns.max_columns = 3;
    CHECK(read("a.csv", named, columns) == clean);
}

TEST_CASE("text goes into integers exactly or not at all") {
    CHECK(read<std::uint8_t>("a.csv", "255,12.0,1.2e1,-0,0e999\n") == Rows{{255, 12, 12, 0, 0}});
    std::istringstream extremes("9223372036854775807 -9223372036854775808 9007199254740993");
    const auto ids = read_vectors<std::int64_t>(extremes);
    CHECK(std::vector<std::int64_t>(ids.values().begin(), ids.values().end()) ==
          std::vector<std::int64_t>{INT64_MAX, INT64_MIN, 9007199254740993});
    const auto range = FileErrc::value_out_of_range;
    for (const std::string cell : {"256", "-1", "0.5", "1e30", "1.00000000000000000000001"}) {
        CHECK_THAT(refusal<std::uint8_t>(range, "a.csv", "1\n" + cell),
                   mentions("line 2: '" + cell + "' does not fit"));
    }
    CHECK_THAT(refusal<std::int64_t>(range, "a.csv", "9223372036854775808"), mentions("int64"));
    CHECK_THAT(refusal(range, "a.csv", "1e999"), mentions("float32"));
    CHECK(read("a.csv", "1e-999") == Rows{{0}});
}

TEST_CASE("printed floats come back bit for bit, across read blocks") {
    std::mt19937 random(1);
    std::vector<float> floats;
    std::ostringstream text;
    while (floats.size() < 20'000) {
        const auto value = detail::bit_cast<float>(static_cast<std::uint32_t>(random()));
        // -ffast-math flushes denormal numbers to zero.
        if (!detail::is_finite(value) || detail::magnitude_bits(value) < 0x00800000U) continue;
        floats.push_back(value);
        text << std::setprecision(floats.size() % 2 == 0 ? 9 : 25) << value << "\r\n";
    }
    std::istringstream stream(text.str());
    const auto matrix = read_vectors(stream);
    CHECK((std::vector<float>(matrix.values().begin(), matrix.values().end()) == floats));
}

TEST_CASE("a line end split between read blocks counts once") {
    for (std::size_t padding = 65'530; padding < 65'537; ++padding) {
        CHECK_THAT(refusal(FileErrc::malformed, "a.csv", "1" + std::string(padding, ' ') + "\r\nx"),
                   mentions("line 2"));
    }
}

TEST_CASE("word text is read with and without a header") {
    const std::string saved[] = {
        ", 1.5 -2 3\n2 4 0.25 600\n",
        "2 3\r\n, 1.5 -2 3 \r\n\r\n2 4 0.25 600 ",
        utf8_mark + "2 3\n, 1.5 -2 3\n2 4 0.25 600\n",
        "Word vectors\n\n2 3\n,\t1.5\t-2\t3\n2\t4\t0.25\t600\n",
        utf16(u"\uFEFF2 3\n, 1.5 -2 3\n2 4 0.25 600\n"),
    };
    for (const std::string& text : saved) {
        CAPTURE(text);
        CHECK(read_words(text).tokens == Tokens{",", "2"});
        CHECK(rows_of(read_words(text).vectors) == clean);
        CHECK(read_words(text, first_rows(1)).tokens == Tokens{","});
        CHECK(read("a.vec", text) == clean);
    }
    CHECK(read_words("5 7\na 2\n").tokens == Tokens{"5", "a"});
}

TEST_CASE("read_vectors tells word text from a table") {
    CHECK(read("a.txt", "the 1.5 -2 3\nof 4 0.25 600\n") == clean);
    CHECK(read("a.txt", "2 3\nthe 1.5 -2 3\n7 4 0.25 600\n") == clean);
    CHECK(read("a.bin", "2 3\nthe 1.5 -2 3\nof 4 0.25 600\n") == clean);
    CHECK(read("a.emb", "2 3\n7 1.5 -2 3\n8 4 0.25 600\n") == clean);
    CHECK(read("a.txt", "2 1\n3 4\n5 6\n") == Rows{{2, 1}, {3, 4}, {5, 6}});
}

TEST_CASE("word text is read under a table's extension") {
    const TempDirectory directory;
    for (const char* name : {"a.csv", "a.TSV"}) {
        for (const char* text : {"2 3\nthe 1.5 -2 3\nof 4 0.25 600\n", "the\t1.5\t-2\t3\r\nof\t4\t0.25\t600\r\n"}) {
            const auto words = read_word_vectors(directory.write(name, text));
            CHECK((words.tokens == Tokens{"the", "of"} && rows_of(words.vectors) == clean));
        }
        CHECK(read_labeled(name, "2 3\n7 1.5 -2 3\n9 4 0.25 600\n").labels == Labels{7, 9});
        for (const char* text : {"1.5 -2 3\n4 0.25 600\n", "the,1.5,-2\nof,4,0.25\n", "the, 1.5, -2\nof, 4.5, 0.25\n"})
            CHECK_THROWS_WITH(read_word_vectors(directory.write(name, text)), mentions("no tokens"));
    }
}

TEST_CASE("a .vec file without tokens keeps its first coordinate") {
    CHECK(read("a.vec", "0.5 0.25 1\n0.75 0.125 2\n") == Rows{{0.5, 0.25, 1}, {0.75, 0.125, 2}});
    CHECK(read("a.vec", "1 0.25\n-0.75 0.125\n") == Rows{{1, 0.25}, {-0.75, 0.125}});
    CHECK(read("a.vec", "0.5,0.25\n0.75,0.125\n") == quarters);
    CHECK(read_labeled("a.vec", "7 0.5 0.25\n9 0.75 0.125\n").labels == Labels{7, 9});
    for (const char* text : {"1 2 3\n4 5 6\n", "0 0.5 0.25\n0 0.75 0.125\n", "-1 0.5 0.25\n1 0.75 0.125\n"}) {
        CHECK_THAT(refusal(FileErrc::ambiguous, "a.vec", text), mentions("a token or a coordinate"));
    }
    CHECK_THROWS_WITH(read_words("0.5 0.25\n0.75 0.125\n"), mentions("no tokens"));
}

TEST_CASE("word text may have comments, and tokens that begin as they do") {
    CHECK(read_words("## made today\n# 1 2\n## a comment\n##ing 3 4\n").tokens == Tokens{"#", "##ing"});
    CHECK(read("a.txt", "#cats 0.5 0.25\n#dogs 0.75 0.125\n") == quarters);
    CHECK(read("a.txt", "[ 0.5 0.25\n{ 0.75 0.125\n") == quarters);
}

TEST_CASE("a token is all that stands before the vector") {
    CHECK(read_words("a 1 2\n. . . 3 4\n\" 5 6\n\xC3 7 8\nroute 66 0.5 1.5\na 1 2\n").tokens ==
          Tokens{"a", ". . .", "\"", "\xC3", "route 66", "a"});
    CHECK(read_words(utf16(u"\uFEFF\u00E9\u20AC\U0001F600 1 2\n")).tokens ==
          Tokens{"\xC3\xA9\xE2\x82\xAC\xF0\x9F\x98\x80"});
    const std::string numbered = "a 1 2\nweb 2.0 3 4\n";
    CHECK_THAT(refusal(FileErrc::ambiguous, "a.vec", numbered), mentions("line 2: the row has more than 2"));
    ReadOptions options;
    options.word_dimension = 2;
    CHECK(read_words(numbered, options).tokens == Tokens{"a", "web 2.0"});
    CHECK_THAT(refusal(FileErrc::mismatch, "a.vec", "1 3\na 1 2 3\n", options), mentions("word_dimension"));
}

TEST_CASE("word text that is cut, ragged or too long is refused") {
    const std::string whole = "3 2\nthe 0.5 1\nof 1.5 2\nand 2.5 3";
    for (std::size_t length = 0; length < whole.size(); ++length) {
        CAPTURE(length);
        CHECK_THROWS_AS(read_words(whole.substr(0, length)), FileError);
    }
    const std::string cut = "3 2\nthe 0.5 1\nof 1.5 2\n";
    CHECK_THAT(refusal(FileErrc::truncated, "a.vec", cut), mentions("claims 3 rows"));
    CHECK(read_words(cut, first_rows(2)).tokens == Tokens{"the", "of"});
    CHECK_THAT(refusal(FileErrc::truncated, "a.vec", "99999999999 2\na 1 2\n"), mentions("99999999999 rows"));
    CHECK_THAT(refusal(FileErrc::corrupt, "a.vec", whole + "\nto 1 2\n"), mentions("line 5"));
    CHECK_THAT(refusal(FileErrc::malformed, "a.vec", "a 1 2\nb 1\n"), mentions("line 2: the row has 1 values"));
    CHECK_THAT(refusal(FileErrc::malformed, "a.vec", "a 1 2\nb nan 2\n"), mentions("line 2: 'nan'"));
    CHECK_THAT(refusal(FileErrc::malformed, "a.vec", "a 1 nan\nb 1 2\n"), mentions("line 1"));
}
