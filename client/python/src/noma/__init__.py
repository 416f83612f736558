"""Python client of the uplink NOMA scheduler."""
