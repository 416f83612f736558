"""The gRPC stubs, generated from proto/noma/v1. They need only grpcio and protobuf."""
