# The manual page and the shell completion are written from the table of commands.
add_executable(write_manual write_manual.cpp reference_page.cpp)
target_link_libraries(write_manual PRIVATE cwswarm_drivers fmt::fmt Boost::headers)
set_target_properties(write_manual PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
cwswarm_compile_options(write_manual)

set(manual ${CMAKE_CURRENT_BINARY_DIR}/cwswarm.1)
set(completion ${CMAKE_CURRENT_BINARY_DIR}/cwswarm)
add_custom_command(OUTPUT ${manual} ${completion} COMMAND write_manual ${manual} ${completion}
                   DEPENDS write_manual VERBATIM)
add_custom_target(manual ALL DEPENDS ${manual} ${completion})

install(FILES ${manual} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${completion} DESTINATION share/bash-completion/completions)
