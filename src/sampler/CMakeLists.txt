cwswarm_module(sampler USES core)
