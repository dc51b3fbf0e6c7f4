"""Recognise several data directories into one OUT/phones.txt, with the times in OUT/phones.ctm."""

from phoneport.acoustic.decoding.transcribe import transcribe
from phoneport.acoustic.storage import load_model
from phoneport.discovery.writing import write_tokens
from phoneport.formats.kaldi.ctm import Token, write_ctm
from phoneport.workflow.corpora.data_dirs import own_folder
from phoneport.workflow.inputs import load_corpus
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    args = step_parser(__doc__, "model data... out").parse_args()
    utterances = [utterance for data in args.data for utterance in load_corpus(data).utterances]
    with own_folder(args.out, "phones.ctm") as folder:
        heard = list(transcribe(load_model(args.model), utterances))
        write_tokens(folder / "phones.txt", {u.id: [s.text for s in spans] for u, spans in heard})
        tokens = (Token(u.recording, s.start, s.end, s.text) for u, spans in heard for s in spans)
        write_ctm(folder / "phones.ctm", tokens)
