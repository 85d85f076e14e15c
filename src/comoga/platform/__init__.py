"""What the services are built from: gRPC, the job store, serving, and `comoga up`."""
