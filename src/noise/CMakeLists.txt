cwswarm_module(noise USES model TEST_LIBRARIES cwswarm_tasks)
cwswarm_optimise_lightly(cwswarm_noise)
# An object of its own, so that the tests can link a longer list in its place.
set_source_files_properties(term_list.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
