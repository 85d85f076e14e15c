"""The problems that benchmarks and tests run on."""
