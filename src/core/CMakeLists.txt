cwswarm_module(core LIBRARIES Boost::headers)

pkg_check_modules(HEALPIX QUIET IMPORTED_TARGET healpix_cxx)
if(HEALPIX_FOUND)
  target_link_libraries(cwswarm_core PRIVATE PkgConfig::HEALPIX)
  target_compile_definitions(cwswarm_core PRIVATE CWSWARM_HAS_HEALPIX)
else()
  message(STATUS "HEALPix C++ was not found: building without sky maps")
endif()
