"""Recognise the phones of each utterance as `phoneport transcribe` does, from stored features."""

from phoneport.acoustic.decoding.transcribe import transcribe
from phoneport.acoustic.storage import load_model
from phoneport.formats.stores.atomic import write_text
from phoneport.workflow.inputs import load_corpus, load_features
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    args = step_parser(__doc__, "model data out").parse_args()
    model, corpus = load_model(args.model), load_corpus(args.data)
    heard = transcribe(model, corpus.utterances, load_features(corpus, model.front_end))
    lines = (" ".join([u.id, *(span.text for span in spans)]) for u, spans in heard)
    write_text(args.out, "".join(f"{line}\n" for line in lines))
