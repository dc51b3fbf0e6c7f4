"""Files in, typed objects out: audio, corpora, annotations, archives and stored models."""
