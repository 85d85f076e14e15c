"""The evaluator service: the solver behind gRPC."""
