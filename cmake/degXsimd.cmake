# Makes the xsimd that find_package found fit for use, or sets `problem`. The build and the installed package share it.
function(deg_adopt_found_xsimd problem)
    set(${problem} "" PARENT_SCOPE)
    if(xsimd_VERSION VERSION_LESS 8.1)
        set(${problem} "deg needs xsimd 8.1 or later, but ${xsimd_DIR} holds ${xsimd_VERSION}" PARENT_SCOPE)
    endif()
    # Debian's xsimd 8.1 links "xtl" without finding it, so programs fail with "cannot find -lxtl". deg needs none of it.
    get_target_property(libraries xsimd INTERFACE_LINK_LIBRARIES)
    if(libraries)
        list(TRANSFORM libraries REPLACE "^xtl$" "$<TARGET_NAME_IF_EXISTS:xtl>")
        set_target_properties(xsimd PROPERTIES INTERFACE_LINK_LIBRARIES "${libraries}")
    endif()
endfunction()
