"""Align the words of one translation to unsegmented phones, and store the samples."""

from dataclasses import fields

from phoneport.cli.lexicon import add_aligner_options
from phoneport.discovery.aligner import AlignerOptions, align, save_samples
from phoneport.discovery.reading import log_problems, read_parallel
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    parser = step_parser(__doc__, "phones translation out")
    add_aligner_options(parser)
    parser.add_argument("--no-monolingual", dest="monolingual", action="store_false")
    parser.add_argument("--no-cache", dest="cache", action="store_false")
    parser.add_argument("--stream", type=int, default=0, help="the translation's number, from 0")
    args = parser.parse_args()

    corpus, problems = read_parallel(args.phones, [args.translation])
    log_problems(problems)
    (source,) = corpus.translations.values()
    options = AlignerOptions(**{f.name: getattr(args, f.name) for f in fields(AlignerOptions)})
    save_samples(align(corpus.phones, source, options, args.stream), args.out)
