"""What the compiled kernels share: their decorator, their cache and the SIMD number type."""
