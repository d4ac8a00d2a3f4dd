cwswarm_module(model USES sampler)
