# Debian's xsimd 8.1 links "xtl" without finding it, so programs fail with "cannot find -lxtl". deg needs none of it.
function(deg_mend_xsimd_target)
    get_target_property(libraries xsimd INTERFACE_LINK_LIBRARIES)
    if("xtl" IN_LIST libraries AND NOT TARGET xtl)
        list(TRANSFORM libraries REPLACE "^xtl$" "$<TARGET_NAME_IF_EXISTS:xtl>")
        set_target_properties(xsimd PROPERTIES INTERFACE_LINK_LIBRARIES "${libraries}")
    endif()
endfunction()
