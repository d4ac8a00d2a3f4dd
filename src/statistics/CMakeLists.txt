cwswarm_module(statistics USES posterior search)
