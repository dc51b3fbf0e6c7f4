"""The English-to-Persian paper's Tables 1 and 2: four seeds, each re-trained and MLLR-adapted.

The seeds are made from SPARSE, and adapted on the utterances of DATA that SPARSE lacks.
"""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from phoneport.acoustic.porting.seeds import PLAIN_SEEDS, SEEDS, STEPS, Seeds
from phoneport.acoustic.storage import load_gmm
from phoneport.acoustic.training_set import TrainingSet, estimate_ngram
from phoneport.errors import InputError
from phoneport.formats.recognisers.grammar import phrase_network
from phoneport.formats.stores.atomic import write_text
from phoneport.scoring.results import Findings, HeatMap, write_findings
from phoneport.workflow.inputs import load_lexicon, load_training_set
from phoneport.workflow.step import run_step, step_parser
from phoneport.workflow.trials import Trial, score, true_phones

NAMES = {
    "sparse": "sparse target data",
    "knowledge": "knowledge-based",
    "emd_phone": "EMD, phonetic",
    "emd_state": "EMD, sub-phonetic",
    "emd_phone_plain": "EMD, phonetic, as published",
    "emd_state_plain": "EMD, sub-phonetic, as published",
    "retrain": "re-training",
    "mllr": "MLLR",
}
MAPPINGS = {"matched": SEEDS[2:], "plain": PLAIN_SEEDS}


def speaker_folds(heard: Sequence[TrainingSet], test: TrainingSet) -> Iterator[list[TrainingSet]]:
    """`heard` without one speaker, then that speaker's part of `test`. Speakers who are in none of
    `heard` share one fold."""
    known = {example.utterance.speaker for data in heard for example in data.examples}
    groups = defaultdict(list)
    for example in test.examples:
        speaker = example.utterance.speaker
        groups[speaker if speaker in known else None].append(example)
    for left_out, examples in groups.items():
        others = [
            data.subset(e for e in data.examples if e.utterance.speaker != left_out)
            for data in heard
        ]
        yield [*others, test.subset(examples)]


def seed_table(seeds: Seeds, names: Sequence[str] = SEEDS[1:]) -> str:
    """The source phones behind each target phone."""
    donors = [getattr(seeds, name).made["seeds"] for name in names]
    rows = [("phone", *names), *((p, *(chosen[p] for chosen in donors)) for p in donors[0])]
    return "".join("\t".join(row) + "\n" for row in rows)


@run_step
def main() -> None:
    parser = step_parser(__doc__, "--language source sparse data dev test lexicon decoded findings")
    parser.add_argument("--leave-one-speaker-out", action="store_true")
    parser.add_argument(
        "--distances", type=json.loads, default=["matched"], help='JSON: "matched", "plain" or both'
    )
    args = parser.parse_args()

    compared = [*SEEDS[:2], *(seed for kind in args.distances for seed in MAPPINGS[kind])]
    source, lexicon = load_gmm(args.source), load_lexicon(args.lexicon)
    sparse, data, dev, test = (
        load_training_set(folder, lexicon, source.front_end)
        for folder in (args.sparse, args.data, args.dev, args.test)
    )
    used = {example.utterance.id for example in sparse.examples}
    data = data.subset(e for e in data.examples if e.utterance.id not in used)
    phrases = sorted({example.utterance.words or () for example in test.examples})
    grammar = phrase_network(phrases)
    note = (
        f"Seeds come from {sparse.minutes:.1f} minutes of {args.language or 'the target'}, and are "
        f"adapted on {data.minutes:.1f} other minutes. The grammar is the test set's "
        f"{len(phrases):,} phrases."
    ) + " Each test speaker is left out of both, and of the dev data." * args.leave_one_speaker_out

    references = {
        "PER %": true_phones(test.examples),
        "WER %": {e.utterance.id: e.utterance.words or () for e in test.examples},
    }
    heard: dict[tuple[str, str, str], dict[str, Sequence[str]]] = defaultdict(dict)
    folds, remedy = [[sparse, data, dev, test]], "Ask for fewer sparse minutes"
    if args.leave_one_speaker_out:
        folds = list(speaker_folds([sparse, data, dev], test))
        remedy = "Leaving one speaker out needs several"
    if not all(fold[0].examples and fold[1].examples for fold in folds):
        cause = "no speech is left for the seeds, or to adapt on"
        raise InputError(cause, args.data, remedy=remedy)
    for number, (sparse, data, dev, test) in enumerate(folds, 1):
        seeds = Seeds(source, sparse)
        write_text(args.decoded / f"seeds.{number}.tsv", seed_table(seeds, compared[1:]))
        transcripts = (example.transcript for example in sparse.examples + data.examples)
        bigram = estimate_ngram(transcripts, sparse.phones)
        for seed in compared:
            for step, adapt in STEPS.items():
                model = replace(adapt(getattr(seeds, seed), data), ngram=bigram)
                trial = Trial.tuned(model, dev.examples, test.examples)
                heard["PER %", seed, step] |= trial.phones()
                heard["WER %", seed, step] |= trial.words(grammar)

    tables = {"PER %": "Seed models, phone bigram", "WER %": "Seed models, phrase grammar"}
    results = []
    for (measure, seed, step), said in heard.items():
        labels = {"table": tables[measure], "language": args.language, "measure": measure}
        labels |= {"system": NAMES[seed], "condition": NAMES[step]}
        results.append(score(args.decoded, references[measure], said, **labels))
    shown = seeds.distances if args.distances[0] == "matched" else seeds.plain_distances
    distances = HeatMap(
        f"Earth Mover's Distance, {args.language}",
        "target phone",
        "source phone",
        "distance",
        seeds.sparse.phones[1:],
        source.phones[1:],
        shown[1:, 1:].sum(axis=2).tolist(),
    )
    write_findings(args.findings, Findings(results, heat_maps=[distances], notes=[note]))
