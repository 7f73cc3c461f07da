"""Synthetic ink for training. It needs no PyTorch."""
