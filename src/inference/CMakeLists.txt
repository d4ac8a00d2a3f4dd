cwswarm_module(inference USES search)
