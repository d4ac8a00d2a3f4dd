# What is installed beside the targets, and the packages.

install(TARGETS cwswarm RUNTIME DESTINATION bin)
install(DIRECTORY examples slurm DESTINATION share/cwswarm USE_SOURCE_PERMISSIONS)
install(DIRECTORY python/cwswarm_plot DESTINATION share/cwswarm/python PATTERN __pycache__ EXCLUDE)
install(FILES python/draw_figures.py DESTINATION share/cwswarm/python)
install(FILES README.md LICENSE CITATION.cff DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})

# `plot` looks in ../share/cwswarm, in the build tree as well.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/cwswarm)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/python ${PROJECT_BINARY_DIR}/share/cwswarm/python SYMBOLIC)

set(CPACK_GENERATOR TGZ)
find_program(DPKG_SHLIBDEPS dpkg-shlibdeps)
if(DPKG_SHLIBDEPS)
  list(APPEND CPACK_GENERATOR DEB)
endif()
set(CPACK_PACKAGE_VENDOR "The cwswarm developers")
set(CPACK_PACKAGE_CONTACT "The cwswarm developers")
set(CPACK_PACKAGE_DESCRIPTION
    "A Monte Carlo engine for searches, false-alarm calibration, localisation and upper limits.")
set(CPACK_PACKAGE_FILE_NAME cwswarm-${PROJECT_VERSION}-${CMAKE_SYSTEM_PROCESSOR})
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
if(CWSWARM_HAS_MPI)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
endif()
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS python3-matplotlib)
include(CPack)
