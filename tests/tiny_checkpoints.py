"""Checkpoints with random weights, saved by transformers as publishers' are."""

import torch
import transformers

_WAVE = {
    "hidden_size": 32,
    "num_hidden_layers": 2,
    "num_attention_heads": 2,
    "intermediate_size": 32,
    "conv_dim": (16,) * 7,
    "num_conv_pos_embeddings": 8,
    "num_conv_pos_embedding_groups": 2,
    "vocab_size": 8,
}
_WHISPER = {
    "d_model": 64,
    **{f"{side}_layers": 2 for side in ("encoder", "decoder")},
    **{f"{side}_attention_heads": 2 for side in ("encoder", "decoder")},
    **{f"{side}_ffn_dim": 32 for side in ("encoder", "decoder")},
    **{f"{token}_token_id": 0 for token in ("pad", "bos", "eos", "decoder_start")},
    "vocab_size": 8,
    "max_source_positions": 500,
    "begin_suppress_tokens": None,
}
_STABLE = {"do_stable_layer_norm": True, "feat_extract_norm": "layer", "conv_bias": True}
KINDS = {
    "whisper": ("WhisperForConditionalGeneration", _WHISPER),
    "wav2vec2": ("Wav2Vec2ForCTC", _WAVE),
    "xls-r": ("Wav2Vec2ForPreTraining", _WAVE | _STABLE),
    "hubert": ("HubertModel", _WAVE),
}


def save_checkpoint(kind, folder, **saving):
    name, settings = KINDS[kind]
    torch.manual_seed(0)
    architecture = getattr(transformers, name)
    model = architecture(architecture.config_class(**settings)).eval()
    model.save_pretrained(folder, **saving)
    return model
