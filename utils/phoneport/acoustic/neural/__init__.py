"""The hybrid network. Only training needs PyTorch; scoring runs on NumPy."""
