"""Draft each utterance as `phoneport transcribe --draft` does, knowing only the training words.

A recipe's lexicon also lists the words of the test set, which a draft would favour.
"""

from dataclasses import replace

from phoneport.acoustic.drafting.draft import draft_each
from phoneport.acoustic.drafting.learning import learn_writing
from phoneport.acoustic.storage import load_model
from phoneport.formats.stores.atomic import write_text
from phoneport.workflow.inputs import load_corpus
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    usage = "model train data out"
    args = step_parser(__doc__, usage, train="the data that the model learnt from").parse_args()
    model = load_model(args.model)
    transcripts = [utterance.words or () for utterance in load_corpus(args.train).utterances]
    model = replace(model, writing=learn_writing(model, transcripts, word_list=False))
    drafted = draft_each(model, load_corpus(args.data).utterances)
    lines = (" ".join([u.id, *(sentence.text for sentence in own)]) for u, own in drafted)
    write_text(args.out, "".join(f"{line}\n" for line in lines))
