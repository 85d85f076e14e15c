"""The gRPC side of comoga: codecs, channels and clients."""
