#!/bin/sh
# numba reads a cache only where it can also write, and the image's files are read-only.
set -eu
mkdir -p "$COMOGA_CACHE_DIR"
cp -R "$(dirname "$0")/kernels/." "$COMOGA_CACHE_DIR"
exec "$@"
