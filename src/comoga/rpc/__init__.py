"""The gRPC stubs, their codecs and the client."""
