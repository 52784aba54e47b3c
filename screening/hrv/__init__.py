"""Windows, indices, spectrum and stationarity: pure functions on arrays."""
