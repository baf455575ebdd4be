// The statements have the shapes that pg_dump 18 gives them, with and without --inserts and its relatives.
#include <string>

#include "vector_files/reading.hpp"

using namespace deg;
using namespace deg::test;

namespace {

const std::string dump_opening = R"(--
-- PostgreSQL database dump
--

\restrict B41iInjDV4

-- Dumped by pg_dump version 18.6
SET standard_conforming_strings = on;
CREATE FUNCTION public.f() RETURNS void
    LANGUAGE plpgsql
    AS $_$ begin; INSERT INTO public.items VALUES (1, '', '[9,9]', NULL); end; $_$;
CREATE TABLE public."A users" (
    id integer NOT NULL,
    tags integer[],
    name text DEFAULT 'a;b'::text
);
CREATE TABLE public.items (
    id bigint NOT NULL,
    body character varying(20),
    "Emb" public.vector(2),
    tags integer[],
    CONSTRAINT items_id_check CHECK ((id > 0))
);
COMMENT ON TABLE public.items IS 'COPY x FROM stdin;';
)";

const std::string dump_closing =
    "SELECT pg_catalog.setval('public.items_id_seq', 2, true);\n-- PostgreSQL database dump complete\n";

const std::string dumped_rows[] = {
    "COPY public.\"A users\" (id, tags, name) FROM stdin;\n1\t{1,2}\tit's\n\\.\n\n"
    "COPY public.items (id, body, \"Emb\", tags) FROM stdin;\n7\tit's; "
    "a\\n\\\\.\\t\t[0.5,0.25]\t{1,2}\n9\t\\N\t[0.75,0.125]\t\\N\n\\.\n",
    "INSERT INTO public.\"A users\" VALUES (1, '{1,2}', 'x');\n"
    "INSERT INTO public.items OVERRIDING SYSTEM VALUE VALUES (7, 'it''s; a\n(b), \\', '[0.5,0.25]', '{1,2}');\n"
    "INSERT INTO public.items OVERRIDING SYSTEM VALUE VALUES (9, NULL, '[0.75,0.125]', DEFAULT);\n",
    "INSERT INTO \"public\".\"items\" (\"id\", \"body\", \"Emb\") VALUES\n\t(7, E'\\'', "
    "'[0.5,0.25]'::public.vector(2)),\n"
    "\t(9, '--', ARRAY[0.75, 1.25e-1]) ON CONFLICT DO NOTHING;\n"};

}  // namespace

TEST_CASE("a PostgreSQL dump gives its vectors and ids") {
    for (const std::string& rows : dumped_rows) {
        CAPTURE(rows);
        const std::string dump = std::string(dump_opening).append(rows).append(dump_closing);
        for (const char* name : {"a.sql", "a.dump"}) {
            const auto items = read_labeled(name, dump);
            CHECK((rows_of(items.vectors) == quarters && items.labels == Labels{7, 9}));
        }
        CHECK(read("a.sql", dump, first_rows(1)) == Rows{quarters[0]});
        for (std::size_t length = 0; length + 3 < rows.size(); ++length) {
            Pipe cut(dump_opening + rows.substr(0, length));
            CHECK_THROWS_AS(read_vectors(cut), FileError);
        }
    }
    CHECK(read_labeled("a.sql", dump_opening + dumped_rows[0].substr(0, dumped_rows[0].find("9\t")) + "\\.",
                       with_fields("", "body"))
              .names == Texts{"it's; a\n\\.\t"});
    CHECK(read_labeled("a", "insert into t values (7, '{-1,2}');\n",
                       [] {
                           ReadOptions options;
                           options.format = VectorFormat::postgres_dump;
                           return options;
                       }())
              .labels == Labels{7});
}

TEST_CASE("options choose among a dump's tables and columns") {
    const std::string dump =
        "COPY s.a (v, w) FROM stdin;\n{1,2}\t{0.5,0.25}\n{3,4}\t{0.75,0.125}\n\\.\nCOPY b (w) FROM stdin;\n{5}\n\\.\n";
    CHECK_THAT(refusal(FileErrc::ambiguous, "a.sql", dump), mentions("'v', 'w' may be the vector"));
    ReadOptions options = with_fields("w");
    CHECK_THAT(refusal(FileErrc::ambiguous, "a.sql", dump, options),
               mentions("'s.a', 'b' holds vectors; set ReadOptions::table_name"));
    for (const char* name : {"a", "s.a"}) {
        options.table_name = name;
        CHECK(read("a.sql", dump, options) == quarters);
    }
    options.table_name = "c";
    CHECK_THAT(refusal(FileErrc::mismatch, "a.sql", dump, options), mentions("in a table 'c'"));
    for (const ReadOptions& second : {with_fields("1"), skipping(1)}) {
        CHECK(read("a.sql", "INSERT INTO t VALUES ('{1}', '{2}');", second) == Rows{{2}});
    }
}

TEST_CASE("a dumped row without a vector is an error") {
    for (const char* dump :
         {"COPY t (id, v) FROM stdin;\n1\t\\N\n2\t[1,2]\n\\.\n", "COPY t (id, v) FROM stdin;\n1\n2\t[1,2]\n\\.\n",
          "INSERT INTO t VALUES (1, '[1,2]'),\n(2, NULL);",
          "INSERT INTO t VALUES (1, '[1,2]');\nINSERT INTO t DEFAULT VALUES;",
          "INSERT INTO t VALUES (1, '[1,2]');\nINSERT INTO t VALUES (2, '[1,NaN]');"}) {
        CAPTURE(dump);
        CHECK_THAT(refusal(FileErrc::malformed, "a.sql", dump), mentions("line 2"));
    }
}

TEST_CASE("an INSERT that the dump only defines gives no row") {
    const std::string insert = "INSERT INTO t VALUES (1, '[9,9]');";
    const Texts definitions{
        "CREATE FUNCTION f() RETURNS void LANGUAGE sql BEGIN ATOMIC\r\n" + insert + insert + "\r\nEND;",
        "create or replace procedure p(begin int) begin atomic select case when true then 1 end; " + insert + " end;",
        "CREATE PROCEDURE p() BEGIN ATOMIC SELECT t.begin, 1 AS end FROM t; COPY t FROM stdin; " + insert + "END;",
        "CREATE PROCEDURE p() BEGIN ATOMIC END;",
        "CREATE RULE r AS ON DELETE TO u DO ( " + insert + insert + " );",
        "CREATE RULE r AS ON DELETE TO u WHERE (old.a = ')') DO INSTEAD (NOTIFY a; " + insert + ");",
        "/* a /* b */; " + insert + " */",
        "BEGIN;",
    };
    for (const std::string& definition : definitions) {
        CAPTURE(definition);
        CHECK(read("a.sql", lines_of({"INSERT INTO t VALUES (7, '[0.5,0.25]');", definition,
                                      "INSERT INTO t VALUES (9, '[0.75,0.125]');"})) == quarters);
    }
    for (const char* opening : {"\nCREATE PROCEDURE p() BEGIN ATOMIC SELECT 1;", "\nCREATE RULE r AS DO (SELECT 1;"}) {
        CHECK_THAT(refusal(FileErrc::truncated, "a.sql", std::string(insert).append(opening).append(insert)),
                   mentions("line 2: the statement's"));
    }
}

TEST_CASE("an array does not stand in for a vector of a type that is not read") {
    const std::string rows = "COPY t (e, a) FROM stdin;\n0110\t{0.5,0.25}\n1001\t{0.75,0.125}\n\\.\n";
    const auto dump = [&rows](const std::string& type, const std::string& array = "real[]") {
        return "CREATE DOMAIN s.hash AS bit(4);\nCREATE TABLE t (e " + type + ", a " + array + ");\n" + rows;
    };
    for (const Texts& type :
         {Texts{"bit(4)", "bit"}, Texts{"bit varying(4) NOT NULL", "bit"}, Texts{"varbit", "varbit"},
          Texts{"s.sparsevec(4)", "sparsevec"}, Texts{"s.vector(2)[]", "vector[]"}, Texts{"s.hash", "bit"}}) {
        CAPTURE(type);
        const std::string named = "'e' of 't' has the type " + type[1] + ",";
        for (const char* array : {"real[]", "integer[]", "text"})
            CHECK_THAT(refusal(FileErrc::unsupported_format, "a.sql", dump(type[0], array)), mentions(named));
        CHECK_THAT(refusal(FileErrc::unsupported_format, "a.sql", dump(type[0]), with_fields("e")), mentions(named));
        CHECK(read("a.sql", dump(type[0]), with_fields("a")) == quarters);
        CHECK(read("a.sql", dump(type[0], "halfvec(2)")) == quarters);
    }
    CHECK(read("a.sql", dump("bit(1) DEFAULT 2")) == quarters);
    for (const std::string& other : {"CREATE TABLE p (e bit(4));\nCREATE TABLE t (a real[]) INHERITS (p);\n" + rows,
                                     "CREATE TABLE t (a real[]);\nALTER TABLE t ADD COLUMN e bit(4);\n" + rows,
                                     std::string("CREATE TABLE t (e bit(4));\nINSERT INTO t VALUES (B'0110');"),
                                     std::string("COPY t (e, a) FROM stdin;\n{2:0.5}/4\t{1,2}\n\\.\n")}) {
        CAPTURE(other);
        CHECK_THAT(refusal(FileErrc::unsupported_format, "a.sql", other), mentions("'e' of 't' has the type"));
    }
}

TEST_CASE("a COPY row keeps the spaces at its end") {
    CHECK(read_labeled("a.sql", "COPY t (v, id) FROM stdin;\r\n[1]\tb  \r\n[2]\tb\r\n[3]\t \r\n\\.\r\n").names ==
          Texts{"b  ", "b", " "});
    CHECK(read_labeled("a.sql", "COPY t (v, id) FROM stdin; \n[1]\t7 \n[2]\t9 \n\\. \n").labels == Labels{7, 9});
    CHECK(read("a.sql", "COPY t (v) FROM stdin;\n[0.5,0.25] \n[0.75,0.125]\n\\. \n") == quarters);
}

TEST_CASE("a partitioned table's error says how to read its rows") {
    const std::string dump = R"(CREATE TABLE s.t (id integer, v s.vector(2)) PARTITION BY RANGE (id);
CREATE TABLE s.low (id integer, v s.vector(2));
CREATE TABLE s.high PARTITION OF s.t FOR VALUES FROM (8) TO (99);
ALTER TABLE ONLY s.t ATTACH PARTITION s.low FOR VALUES FROM (0) TO (8);
INSERT INTO s.low VALUES (7, '[0.5,0.25]');
INSERT INTO s.high VALUES (9, '[0.75,0.125]');
)";
    CHECK_THAT(refusal(FileErrc::ambiguous, "a.sql", dump), mentions("'s.low', 's.high' holds vectors"));
    ReadOptions options;
    options.table_name = "t";
    CHECK_THAT(refusal(FileErrc::mismatch, "a.sql", dump, options),
               mentions("'s.low', 's.t'; if it is partitioned, set ReadOptions::table_name to each partition"));
    options.table_name = "low";
    CHECK(read("a.sql", dump, options) == Rows{quarters[0]});
    options.table_name = "high";
    CHECK(read("a.sql", dump, options) == Rows{quarters[1]});
}
