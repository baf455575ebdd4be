deg_add_test(formats SOURCES binary_files.cpp text_files.cpp published_files.cpp)
deg_add_fixture_test(formats)
