"""The NR cell. Its public names are in `noma`, and proto/noma/v1/nr.proto describes each field."""
