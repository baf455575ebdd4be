// An id that another separator joins to its values takes none of them.
#include <string>

#include "vector_files/reading.hpp"

using namespace deg;
using namespace deg::test;

namespace {

const Rows eighths{{0.5, 0.25, 0.125}, {0.75, -0.5, 0.375}};

ReadOptions with_ids_in(std::size_t column, std::size_t most = ReadOptions::no_limit) {
    ReadOptions options;
    options.id_column = column;
    options.max_columns = most;
    return options;
}

}  // namespace

TEST_CASE("the options that the error names read an id and all its values") {
    for (const char* text : {
             "7\t0.5,0.25,0.125\n9\t0.75,-0.5,0.375\n",
             "7,0.5 0.25 0.125\r\n9,0.75 -0.5 0.375\r\n",
             "7, 0.5 0.25 0.125\n9, 0.75 -0.5 0.375\n",
             "7;0.5|0.25|0.125\n9;0.75|-0.5|0.375",
             "7: 0.5,0.25,0.125\n9: 0.75,-0.5,0.375\n",
             "7=0.5;0.25;0.125\n9=0.75;-0.5;0.375\n",
             "id\tx,y,z\n7\t0.5, 0.25, 0.125\n9\t0.75, -0.5, 0.375\n",
             "x,y,z\n7 0.5,0.25,0.125\n9 0.75,-0.5,0.375\n",
             "key,v\n\"7\",\"0.5,0.25,0.125\"\n\"9\",\"0.75,-0.5,0.375\"\n",
         }) {
        CAPTURE(text);
        for (const char* name : {"a.csv", "a.txt"}) {
            CHECK_THAT(refusal(FileErrc::malformed, name, text), mentions("id_column"));
            CHECK(read(name, text, skipping(1)) == eighths);
            const auto items = read_labeled(name, text, with_ids_in(0));
            CHECK((rows_of(items.vectors) == eighths && items.labels == Labels{7, 9}));
        }
    }
    const std::string titled = "Part 1\t0.5 0.25 0.125\nPart 2\t0.75 -0.5 0.375\n";
    CHECK(read_labeled("a.tsv", titled, with_ids_in(0)).names == Texts{"Part 1", "Part 2"});
    CHECK(read("a.tsv", titled, with_ids_in(0, 2)) == Rows{{0.5, 0.25}, {0.75, -0.5}});
}

TEST_CASE("a list without brackets may stand in any column") {
    const std::string first = "0.5,0.25,0.125\t7\n0.75,-0.5,0.375\t9\n";
    CHECK_THAT(refusal(FileErrc::malformed, "a.tsv", first), mentions("if it holds the vector"));
    CHECK(read("a.tsv", first, with_ids_in(1)) == eighths);
    CHECK_THAT(refusal(FileErrc::ambiguous, "a.tsv", first, with_ids_in(2)), mentions("'0.125\\t7' holds a value"));

    const std::string middle = "7\t0.5,0.25,0.125\t1\n9\t0.75,-0.5,0.375\t0\n";
    CHECK_THAT(refusal(FileErrc::malformed, "a.tsv", middle), mentions("if it holds the vector"));
    CHECK(read("a.tsv", middle, skipping(1, 1)) == eighths);

    const std::string last = "7\ta\t0.5,0.25,0.125\n9\tb\t0.75,-0.5,0.375\n";
    CHECK_THAT(refusal(FileErrc::malformed, "a.tsv", last), mentions("skip_columns"));
    CHECK(read("a.tsv", last, skipping(2)) == eighths);
}

TEST_CASE("a token that would take in a value is no token") {
    for (const char* text : {"a,0.5 0.25 0.125\nb,0.75 -0.5 0.375\n", "a, 0.5, 0.25, 0.125\nb, 0.75, -0.5, 0.375\n",
                             "a | 0.5 | 0.25 | 0.125\nb | 0.75 | -0.5 | 0.375\n"}) {
        CAPTURE(text);
        for (const char* name : {"a.txt", "a.vec"}) {
            CHECK_THAT(refusal(FileErrc::malformed, name, text), mentions("id_column"));
            const auto items = read_labeled(name, text, with_ids_in(0));
            CHECK((rows_of(items.vectors) == eighths && items.names == Texts{"a", "b"}));
        }
    }
    CHECK(read_labeled("a.txt", "user:7 0.5 0.25\nuser:9 0.75 0.125\n").names == Texts{"user:7", "user:9"});
}

TEST_CASE("an id that ends with a number keeps it") {
    for (const Texts& ids :
         {Texts{"Apollo 11", "Route 66"}, Texts{"web 2.0", "usb 3.0"}, Texts{"doc|1", "doc|2"},
          Texts{"rate=0.1", "rate=0.2"}, Texts{"10:30", "11:45"}, Texts{"v1.5", "v2.5"},
          Texts{"2024-05-01 08:00:01.5", "2024-05-01 08:01:02.5"}, Texts{"40.7 -74.1", "51.5 -0.1"}}) {
        CAPTURE(ids);
        const auto items = read_labeled("a.csv", ids[0] + ",0.5,0.25\n" + ids[1] + ",0.75,0.125\n", with_ids_in(0));
        CHECK((rows_of(items.vectors) == quarters && items.names == ids));
    }
    for (const char* text :
         {"item 1,5,6\nitem 2,7,8\n", "10:30,5,6\n11:45,7,8\n", "chr1:900,5,6\nchr2:40,7,8\n", "doc|0,5,6\ndoc|1,7,8\n",
          "class 1,5,6\nclass 1,7,8\n", "Route 66,5,6\ndoc 12,7,8\n", "doc 12,5,6\ndoc 12,7,8\n"}) {
        CAPTURE(text);
        CHECK(read("a.csv", text, skipping(1)) == Rows{{5, 6}, {7, 8}});
    }
    for (const char* text :
         {"a 12,5,6\nb 15,5,6\na 30,5,6\nb 31,5,6\na 40,5,6\n", "a 12,5,6\nb c,5,6\nd 30,5,6\ne 9,5,6\nf 7,5,6\n"})
        CHECK(read("a.csv", text, skipping(1)) == Rows(5, {5, 6}));
    CHECK(read("a.csv", "name,x,y\nOS 9.5,0.5,0.25\nDOS 6.2,0.75,0.125\n", skipping(1)) == quarters);
    CHECK(read("a.csv", "\"a\t0.1\",0.5,0.25\n\"b\t0.2\",0.75,0.125\n", skipping(1)) == quarters);
    CHECK(read("a.csv", "1,5;0,5;0,25\n2,5;0,75;0,125\n", skipping(1)) == quarters);
}

TEST_CASE("a number that may end the id or begin the vector needs an option") {
    const std::string text = "OS 9.5,0.5,0.25\nDOS 6.25,0.75,0.125\n";
    CHECK_THAT(refusal(FileErrc::ambiguous, "a.csv", text, skipping(1)), mentions("max_columns to 3 if it does"));
    CHECK(read("a.csv", text, skipping(1, 2)) == quarters);
    CHECK(read("a.csv", text, skipping(1, 3)) == Rows{{9.5, 0.5, 0.25}, {6.25, 0.75, 0.125}});

    for (const char* counts : {"a 4,5,6\nb 9,7,8\nc 2,1,3\nd 8,0,2\ne 3,6,6\n", "doc1 4,5,6\ndoc2 9,7,8\n",
                               "a 0,5,6\nb 0,7,8\n", "a 40,5,6\nb 90,7,8\na 20,1,3\nb 80,0,2\na 30,6,6\n",
                               "a 2.0,5.0,6.0\nb 3.0,7.0,8.0\n", "7: 4,5,6\n9: 2,7,8\n"}) {
        CAPTURE(counts);
        CHECK_THAT(refusal(FileErrc::ambiguous, "a.csv", counts, skipping(1)), mentions("max_columns to 3 if it does"));
    }

    const std::string whole = "7,1 2 3\n9,5 4 6\n";
    CHECK_THAT(refusal(FileErrc::ambiguous, "a.csv", whole), mentions("id_column to 0, or decimal_mark"));
    CHECK(read("a.csv", whole, with_ids_in(0)) == Rows{{1, 2, 3}, {5, 4, 6}});
    CHECK_THAT(refusal(FileErrc::malformed, "a.tsv", "7\t0,5;0,25\n", skipping(1)), mentions("mixes separators"));
}

TEST_CASE("a missing id or first value hides no joint") {
    CHECK(read("a.csv", ",0.5 0.25 0.125\n9,0.75 -0.5 0.375\n", skipping(1)) == eighths);
    CHECK_THAT(refusal(FileErrc::malformed, "a.tsv", "7\tNaN,0.5,0.25\n", skipping(1)), mentions("'NaN'"));
    CHECK_THAT(refusal(FileErrc::malformed, "a.tsv", "a\t1,2,3\nb\t,5,6\n", skipping(1)), mentions("line 2"));
}
