// No row of a table is dropped, and no id is taken for a coordinate.
#include <string>

#include "vector_files/reading.hpp"

using namespace deg;
using namespace deg::test;

TEST_CASE("text cells hide no row") {
    for (const char* text : {
             "text,x,y\n\"two\nlines\",0.5,0.25\nb,0.75,0.125",
             "text,x,y\r\n\"a,1,2\r\n\r\n# \"\"b\"\",3,4\r\n\",0.5,0.25\r\n\"\n\",0.75,0.125\r\n",
             "\"two\nlines\"\t0.5\t0.25\nb\t0.75\t0.125",
             "\"the\ntext\",x,y\na,0.5,0.25\nb,0.75,0.125",
             "title,x,y\na,0.5,0.25\n# Intro,0.75,0.125",
             "title,x,y\n# Intro,0.5,0.25\n## Method,0.75,0.125",
             "title,x,y\n1984,0.5,0.25\n# Intro,0.75,0.125",
             "# Intro,0.5,0.25\n```cpp,0.75,0.125",
             "#ff0000 0.5 0.25\n# a comment\n# 0.75 0.125",
             "a; b,0.5,0.25\nc; d,0.75,0.125",
             "a|b\tc,0.5,0.25\nd,0.75,0.125",
             "a, b;0,5;0,25\nc;0,75;0,125",
             "5\" disk,0.5,0.25\n3\" disk,0.75,0.125",
             "\"Hello\" she said\t0.5\t0.25\n[1\t0.75\t0.125",
             ",0.5,0.25\n\"\",0.75,0.125",
             "# made on,2024,12\ntitle,x,y\na,0.5,0.25\n# a \"comment\nb,0.75,0.125",
             "a,0.5,0.25\n# second batch, 2024\nb,0.75,0.125",
             "# 6,1,1\n7,0.5,0.25\n# 8,1,1\n9,0.75,0.125",
         }) {
        CAPTURE(text);
        CHECK(read("a.csv", text, skipping(1)) == quarters);
    }
    CHECK(read("a.csv", "x,y,note\n0.5,0.25,\n0.75,0.125,\"two\nlines\"\n", skipping(0, 2)) == quarters);
    CHECK(read("a.csv", "0.5,0.25,cat\n0.75,0.125,\n", skipping(0, 2)) == quarters);
}

TEST_CASE("named columns of text to the right of the numbers are left out") {
    CHECK(read("a.csv", "x,y,note\n0.5,0.25,checked\n0.75,0.125,\n") == quarters);
    CHECK(read("a.csv", "x,y\n-,-\n0.5,0.25\n0.75,0.125\n") == quarters);
    CHECK(read_labeled("a.csv", "id,x,y,note\n7,0.5,0.25,a\n9,0.75,0.125,b\n").labels == Labels{7, 9});
    for (const char* text : {"x,y,z\n1,2,abc\n4,5,6\n", "x,y,z\n1,2,abc\n", "x,y,z\n1,2,NaN\n4,5,NaN\n"}) {
        CHECK_THAT(refusal(FileErrc::malformed, "a.csv", text), mentions("line 2: column 3"));
    }
}

TEST_CASE("a stray quote takes in no row") {
    CHECK_THAT(refusal(FileErrc::truncated, "a.csv", "a,1,2\n\"b,3,4\nc,5,6\n", skipping(1)),
               mentions("line 2: a quote"));
    CHECK_THAT(refusal(FileErrc::malformed, "a.csv", "a,1,2\n\"b,3,4\n\"c,5,6\n", skipping(1)),
               mentions("line 2: a quote"));
    CHECK_THAT(refusal(FileErrc::ambiguous, "a.tsv", "a\t1\t2\n\"b\t3\t4\nc\"\t5\t6\n", skipping(1)),
               mentions("line 2: a quote"));
    CHECK_THAT(refusal(FileErrc::malformed, "a.csv", "\"a\nb\",1,2\nc,3,x\n", skipping(1)),
               mentions("line 3: column 3"));
}

TEST_CASE("an empty cell between tabs counts as a column") {
    CHECK_THAT(refusal(FileErrc::malformed, "a.tsv", "\t7\tNaN\t0.5\n", skipping(2)), mentions("column 3"));
}

TEST_CASE("comments of every spelling are skipped") {
    for (const std::string comment : {"## comment", "#comment", "###", "#", "  # one, two", "# 1,2", "# shape (3, 4)",
                                      "# in [0, 1]", "#### 3 more"}) {
        CAPTURE(comment);
        CHECK(read("a.csv", lines_of({comment, "0.5,0.25", comment, "0.75,0.125", comment})) == quarters);
        CHECK(read("a.txt", lines_of({comment, "0.5 0.25", comment, "0.75 0.125", comment})) == quarters);
        CHECK(read("a.txt", lines_of({comment, "[0.5,0.25]", comment, "[0.75,0.125]", comment})) == quarters);
    }
    CHECK_THAT(refusal(FileErrc::malformed, "a.csv", "1,2\n#REF!,#REF!\n3,4"), mentions("line 2"));
}

TEST_CASE("a row without values is an error, unless it is above or below the data") {
    for (const char* text : {"x,y\n1,2\n,\n3,4", "x;y\n1;2\n ; \n3;4", "x\ty\n1\t2\n\t\n3\t4",
                             "x,y\n1,2\n\"\",\"\"\n3,4", "x\n1\n\"\"\n3", "x\n1\n\n3", "v\n\"[1,2]\"\n\n\"[3,4]\""}) {
        CAPTURE(text);
        CHECK_THAT(refusal(FileErrc::malformed, "a.csv", text), mentions("line 3: the row is empty"));
    }
    CHECK(read("a.csv", ",\nx,y\n,\n0.5,0.25\n\n0.75,0.125\n,\n,\n") == quarters);
    for (const char* text : {"t,x,y\na,,\nb,3,4", "t,x,y\n7,,\n8,3,4", "t,x,y\n# a,,\nb,3,4", "a,1,2\n# b,,\nc,3,4",
                             "a,1,2\n# b,3,x\nc,3,4", "t,x,y\na,?,?\nb,3,4", "t,x,y\na,-,-\nb,3,4",
                             "t,v\n1,\n2,\"[3,4]\"", "t,v\na,\nb,\"[3,4]\"", "t,v\na,[]\nb,\"[3,4]\""}) {
        CAPTURE(text);
        CHECK_THAT(refusal(FileErrc::malformed, "a.csv", text, skipping(1)), mentions("line 2"));
    }
}

TEST_CASE("a column that may hold ids needs an option") {
    for (const std::string names : {"item_id,x,y\n", "_id,x,y\n", "movieId,x,y\n", "idx,x,y\n", "Unnamed: 0,x,y\n",
                                    "# id,x,y\n", "#,x,y\n", "sku,x,y\n", "Nr.,x,y\n", "id,0,1\n", ""}) {
        CAPTURE(names);
        const std::string text = names + "101,0.5,0.25\n102,0.75,0.125\n";
        CHECK_THAT(refusal(FileErrc::ambiguous, "a.csv", text), mentions("skip_columns to 1"));
        CHECK(read("a.csv", text, skipping(1)) == quarters);
        CHECK(read("a.csv", text, skipping(0)).at(1) == std::vector<double>{102, 0.75, 0.125});
    }
    ReadOptions options;
    for (const char* text : {"x,y,id\n0.5,0.25,1\n0.75,0.125,2\n", "x,y,sku\n0.5,0.25,7\n0.75,0.125,3\n"}) {
        CHECK_THAT(refusal(FileErrc::ambiguous, "a.csv", text), mentions("column 3"));
        options.id_column = 2;
        CHECK(read("a.csv", text, options) == quarters);
    }
    CHECK_THAT(refusal(FileErrc::ambiguous, "a.csv", "x,user_id,y\n1,7,2\n3,7,4\n"), mentions("id_column to 1"));
    CHECK_THAT(refusal(FileErrc::ambiguous, "a.csv", ",movieId,x\n0,7,0.5\n1,9,0.25\n", skipping(1)),
               mentions("'movieId'"));
    CHECK_THAT(refusal(FileErrc::ambiguous, "a.txt", "1.0e+00 0.5\n2.0e+00 0.5\n4.0e+00 1\n8.0e+00 0\n9.0e+00 0.1\n"),
               mentions("column 1"));
}

TEST_CASE("whole numbers that are no ids stay coordinates") {
    CHECK(read("a.csv", "x,y\n1,2\n3,4\n").size() == 2);
    CHECK(read("a.csv", "grid,y\n1,0.5\n1,0.25\n2,0.5\n").size() == 3);
    CHECK(read("a.csv", "1,0.5\n2,0.25\n").size() == 2);
    CHECK(read("a.csv", "x,y\n1.0,0.5\n2.0,0.25\n").size() == 2);
    CHECK(read("a.csv", "id_1,id_2\n7,8\n9,3\n").size() == 2);
    CHECK(read("a.txt", "My vectors\n1 2 3\n2 5 6\n").at(0).size() == 3);
}

TEST_CASE("R's row names are ids") {
    for (const char* text :
         {"x\ty\n1\t0.5\t0.25\n2\t0.75\t0.125\n", "x y\n1 0.5 0.25\n2 0.75 0.125\n", "x,y\n17,0.5,0.25\n4,0.75,0.125\n",
          "\"x\" \"y\"\n\"1\" 0.5 0.25\n\"2\" 0.75 0.125\n", "\"x\";\"y\"\n\"a\";0,5;0,25\n\"b\";0,75;0,125\n",
          "x\ty\na\t0.5\t0.25\nb\t0.75\t0.125\n"}) {
        CAPTURE(text);
        CHECK(read("a.tsv", text) == quarters);
        CHECK(read("a.tsv", text, skipping(1)) == quarters);
    }
    CHECK(read("a.tsv", "x\ty\n1\t5\t6\n2\t7\t8\n") == Rows{{5, 6}, {7, 8}});
    CHECK(read_labeled("a.tsv", "x\ty\na\t0.5\t0.25\nb\t0.75\t0.125\n").names == Texts{"a", "b"});
    CHECK_THAT(refusal(FileErrc::ambiguous, "a.csv", "x,y\n9,5,6\n2,7,8\n"), mentions("skip_columns"));
}

TEST_CASE("numbers that may be column names need an option") {
    ReadOptions below_names;
    below_names.header_lines = 1;
    for (const std::string names : {"400,410", "2023,2019", "0,1"}) {
        const std::string text = names + "\n0.5,0.25\n0.75,0.125\n";
        CHECK_THAT(refusal(FileErrc::ambiguous, "a.csv", text), mentions("header_lines to 1"));
        CHECK(read("a.csv", text, below_names) == quarters);
    }
    for (const std::string names : {"400,410,420", "1,2,3", "400.5,410.5,420.5"}) {
        CHECK_THAT(refusal(FileErrc::ambiguous, "a.csv", names + "\n0.5,0.25,0.1\n0.75,0.125,0.2"),
                   mentions("header_lines"));
    }
    CHECK_THAT(refusal(FileErrc::ambiguous, "a.csv", "name,400,410\na,0.5,0.25\n", skipping(1)),
               mentions("header_lines"));
    CHECK(read("a.csv", "0,0,1\n0.5,0.25,0.1\n").size() == 2);
}

TEST_CASE("four or more columns that count from 0 above fractions are pandas' header") {
    const Rows rows{{0.5, 0.25, 1, 2}, {0.75, 0.125, 1, 2}};
    for (const char* text : {"0,1,2,3\n0.5,0.25,1,2\n0.75,0.125,1,2\n", "0 1 2 3\r\n0.5 0.25 1 2\r\n0.75 0.125 1 2\r\n",
                             "Title\n\n\"0\";\"1\";\"2\";\"3\"\n0,5;0,25;1;2\n0,75;0,125;1;2"}) {
        CAPTURE(text);
        CHECK(read("a.csv", text) == rows);
        Pipe pipe(text);
        CHECK(rows_of(read_vectors(pipe, first_rows(1))) == Rows{rows[0]});
    }
    CHECK(read("a.csv", "name,0,1,2,3\na,0.5,0.25,1,2\nb,0.75,0.125,1,2\n", skipping(1)) == rows);
    CHECK(read("a.csv", "0,1,2,3,4\n7,0.5,0.25,1,2\n9,0.75,0.125,1,2\n", skipping(1)) == rows);
    CHECK(read("a.csv", "0,1,2,3,kind\n0.5,0.25,1,2,a\n0.75,0.125,1,2,b\n", skipping(0, 4)) == rows);
    CHECK_THAT(refusal(FileErrc::malformed, "a.csv", "0,1,2,3\nNaN,0.5,1,2\n0.5,0.25,1,2\n"),
               mentions("line 2: column 1"));

    CHECK(read("a.csv", "0,1,2,3\n1,0,3,2\n").size() == 2);
    CHECK(read("a.csv", "a,b,c,d\n0,1,2,3\n0.5,0.25,1,2\n").size() == 2);
    for (const char* text : {"7,0,1,2,3\n9,0.5,0.25,0.1,2\n", "0,1,2,3,4\n1,0.5,0.25,0.1,2\n"})
        CHECK_THAT(refusal(FileErrc::ambiguous, "a.csv", text, skipping(1)), mentions("header_lines"));
}

TEST_CASE("a vector may be a list in one cell") {
    for (const char* text : {
             "id,embedding\n1,\"[0.5, 0.25]\"\n2,\"[0.75, 0.125]\"\n",
             "id,embedding\n1,[0.5  0.25]\n2,\"[ 7.5e-01\n  1.25e-01]\"\n",
             "id,embedding\n1,\"[np.float32(0.5), np.float32(0.25)]\"\n2,\"array([0.75, 0.125], dtype=float32)\"\n",
             "id,embedding\n1,\"tensor([0.5, 0.25])\"\n2,\"(0.75, 0.125)\"\n",
             "id,embedding,note\n# a,[0.5,0.25],\nb,[[0.75,0.125]],\"[see 1]\"\n",
             "text,v\n\"a b\",\"[0.5 \n 0.25]\"\n\"c d\",\"[ 0.75 \n 0.125]\"\n",
             "1\t{0.5,0.25}\n2\t{0.75,0.125}\n\\.\n",
             "a [0.5, 0.25]\nb [0.75, 0.125]\n",
             " id |  embedding\n----+--------------\n  1 | [0.5,0.25]\n  2 | [0.75,0.125]\n(2 rows)\n\n",
         }) {
        CAPTURE(text);
        CHECK(read("a.csv", text, skipping(1)) == quarters);
        CHECK(read("a.csv", text) == quarters);
        CHECK(read("a.txt", text) == quarters);
    }
    for (const char* text : {"[0.5,0.25]\n[0.75,0.125]", "{0.5,0.25}\n{0.75,0.125}\n", "[0.5 0.25]\n[0.75 0.125]\n",
                             "embedding\n\"[0.5,0.25]\"\n\"[0.75,0.125]\"\n"}) {
        CAPTURE(text);
        for (const char* name : {"a.csv", "a.txt", "a.vec", "a"}) CHECK(read(name, text) == quarters);
    }
    CHECK(read("a.txt", "Range [0, 1] only\n0.5 0.25\n0.75 0.125\n") == quarters);
    CHECK(read("a.csv", "id,v\n1,0.5 0.25\n2,\"0.75,0.125\"\n", with_fields("v")) == quarters);
}

TEST_CASE("a list that is damaged, or one of several, is an error") {
    const auto second = [](const std::string& list) {
        return refusal(FileErrc::malformed, "a.tsv", "1\t[1,2]\n2\t" + list + "\n3\t[5,6]\n");
    };
    CHECK_THAT(second("[3,4,5]"), mentions("line 2: the vector has 3 values"));
    CHECK_THAT(second("[3 ... 4]"), mentions("left out"));
    CHECK_THAT(second("[3,nan]"), mentions("value 2 of the vector is 'nan'"));
    CHECK_THAT(second("[3,,4]"), mentions("value 2"));
    CHECK_THAT(second("[0,5 1,5]"), mentions("commas"));
    for (const char* list : {"\\N", "", "[3,4"}) CHECK_THAT(second(list), mentions("line 2: column 2"));

    const std::string two = "tags,v\n\"[1,2]\",\"[0.5,0.25]\"\n[],\"[0.75,0.125]\"\n";
    CHECK_THAT(refusal(FileErrc::ambiguous, "a.csv", two), mentions("'tags', 'v' may be the vector"));
    CHECK(read("a.csv", two, with_fields("v")) == quarters);
    CHECK(read("a.csv", two, skipping(1)) == quarters);
    CHECK_THAT(refusal(FileErrc::mismatch, "a.csv", two, with_fields("w")), mentions("there are 'tags', 'v'"));
}

TEST_CASE("ids become labels, or else names") {
    for (const char* text : {"id,x,y\n7,0.5,0.25\n18446744073709551615,0.75,0.125",
                             "x,movieId,y\n0.5,7.0,0.25\n0.75,18446744073709551615,0.125",
                             ",id,v\n0,7,[0.5 0.25]\n1,18446744073709551615,[0.75 0.125]"}) {
        CAPTURE(text);
        const auto items = read_labeled("a.csv", text);
        CHECK(items.labels == Labels{7, UINT64_MAX});
        CHECK((items.labels_are_ids && items.names.empty() && rows_of(items.vectors) == quarters));
    }
    CHECK(read_labeled("a.tsv", "7\t[1,2]\n9\t[3,4]\n").labels == Labels{7, 9});
    const auto named =
        read_labeled("a.csv", "x,y,sku\n0.5,0.25,007\n0.75,0.125,\"a \"\"b\"\"\"\n", with_fields("", "sku"));
    CHECK(named.names == Texts{"007", "a \"b\""});
    CHECK((!named.labels_are_ids && named.labels == Labels{0, 1} && rows_of(named.vectors) == quarters));
    CHECK(read_labeled("a.txt", "the 0.5 0.25\n7 0.75 0.125\nof 1 2").names == Texts{"the", "7", "of"});
    const auto plain = read_labeled("a.csv", "x,index\n0.5,0.25\n0.75,0.125");
    CHECK((!plain.labels_are_ids && plain.labels == Labels{0, 1} && rows_of(plain.vectors) == quarters));
    CHECK(read_labeled("a.csv", "id,x\n7,0.5\n", skipping(1)).labels == Labels{0});

    CHECK_THROWS_WITH(read_labeled("a.csv", "id,x\n7,1\n8,2\n7,3\n"),
                      mentions("rows 0 and 2 (from 0) both have the id 7"));
    CHECK_THROWS_WITH(read_labeled("a.csv", "id,x\n7,1\n,2\n"), mentions("line 3: the row has no id"));
    CHECK_THROWS_WITH(read_labeled("a.csv", "id,x\n7,1\nTotal,1\n"), mentions("max_rows to 1"));
    CHECK_THROWS_WITH(read_labeled("a.csv", "x,y\n,1\n3,4\n"), mentions("line 2: column 1 is empty"));
    CHECK_THROWS_WITH(read_labeled("a.csv", "user_id,item_id,x\n7,1,0.5\n"), mentions("id_field"));
    CHECK_THROWS_WITH(read_labeled("a.csv", "id,x\n7,1\n", with_fields("", "key")),
                      mentions("no column is named 'key'"));
}
