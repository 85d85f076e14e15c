"""The gateway service: jobs over gRPC and HTTP."""
