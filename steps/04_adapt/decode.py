"""Recognise the phones of each utterance, as lines of `utterance phone phone ...`."""

from phoneport.acoustic.decoding.phone_loop import decode, spoken_phones
from phoneport.acoustic.storage import load_model
from phoneport.formats.stores.atomic import write_text
from phoneport.workflow.inputs import load_corpus, load_features
from phoneport.workflow.step import run_step, step_parser


def main() -> None:
    args = step_parser(__doc__, "model data out").parse_args()
    model, corpus = load_model(args.model), load_corpus(args.data)
    paths = decode(model, load_features(corpus, model.front_end))
    pairs = zip(corpus.utterances, paths, strict=True)
    lines = (" ".join([utterance.id, *spoken_phones(model, path)]) for utterance, path in pairs)
    write_text(args.out, "".join(f"{line}\n" for line in lines))


if __name__ == "__main__":
    run_step(main)
