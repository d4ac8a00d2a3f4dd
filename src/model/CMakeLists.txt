cwswarm_module(model USES core)
