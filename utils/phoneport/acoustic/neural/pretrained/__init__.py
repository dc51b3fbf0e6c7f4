"""Whisper and wav2vec 2.0 as encoders. PyTorch and transformers load only when one is run."""
