"""A family's integrals at many points, each reached by a short hop from a finished one."""
