"""What every layer needs and no user sees: files, worker processes, compiled kernels and ONNX models."""
