# .ci/platforms builds these for each platform. The targets are for linters, and for trying a platform by hand.
deg_add_program(platform_check EXCLUDE_FROM_ALL main.cpp)
deg_add_program(platform_mixed_flags EXCLUDE_FROM_ALL mixed_flags.cpp other_unit.cpp)
