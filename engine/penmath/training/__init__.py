"""Training of the shipped models; the only importer of PyTorch."""
