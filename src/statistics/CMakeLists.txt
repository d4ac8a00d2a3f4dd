cwswarm_module(statistics USES search)
