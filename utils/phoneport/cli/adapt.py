"""Make a model of your language from a few minutes of transcribed speech."""

import argparse
import shlex

import phoneport
from phoneport.cli import options

ENCODER_HELP = (
    "fine-tune a pretrained encoder, which is slower and far better on new voices: "
    "a name such as whisper-base, a Hugging Face id, or a folder"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_corpus(parser)
    add = parser.add_argument
    add("--out", required=True, metavar="MODEL", help="the folder to write")
    add("--from", dest="source", default="universal", metavar="MODEL", help=options.MODEL_HELP)
    add("--encoder", metavar="CHECKPOINT", help=ENCODER_HELP)
    add("--method", metavar="NAME", help="default: finetune for a network, map_full for a GMM")
    add("--dev", metavar="CORPUS", help="other transcribed speech, only to tune weights")
    add("--confirmed", metavar="INDEX", help="also learn from the hits marked right in `serve`")
    add("--untranscribed", metavar="CORPUS", help="also learn from these recordings")
    add("--text", metavar="F", help="sentences in the language, for drafts and the phone n-gram")
    add("--seed", type=int, default=0, metavar="N", help="of the random numbers (default: 0)")
    add = parser.add_argument_group("for the methods ml_transfer and mmi_transfer").add_argument
    add("--source-data", metavar="CORPUS", help="speech of the --from model's own language")
    add("--alpha", type=float, metavar="X", help="its weight; 0 is the target's speech alone")
    options.add_pronunciations(parser, "the letters themselves")


def run(args: argparse.Namespace) -> None:
    summary = phoneport.adapt(**options.keywords(args))
    options.report(summary, f"phoneport index {shlex.quote(args.out)} RECORDINGS --out INDEX")
