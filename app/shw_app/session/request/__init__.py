"""What a visitor asks for: the parameters, and the core's request that they spell."""
