find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)
cwswarm_module(core LIBRARIES Boost::headers)
target_include_directories(cwswarm_core SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
