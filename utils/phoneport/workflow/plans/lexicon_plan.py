"""What the two pronunciation experiments run, for their rule files.

A case is one set of lines of one language: `300`, `all`, or `1000-25` with 25% errors. Its files
lie in lexicon/LANGUAGE/CASE. A source is a translation's name, `first.N` for the first N together,
or a translation with another aligner, as `NAME.alone` or `NAME.model3p`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from phoneport.errors import InputError
from phoneport.workflow.plans.rules import options, repeated

# Folders, as the scripts in local/ write them; each holds a file `text`.
PUBLIC_TEXTS = {
    **{name: f"parts/sword-{name}" for name in ("web", "kjv", "sparv")},
    **{f"fillets-{v}": f"parts/fillets_text-{v}" for v in ("cs", "cs-en", "nl", "nl-en")},
}
SYSTEMS = {
    "default": "phoneport",
    "paper": "with the paper's extraction",
    "no_merge": "without merging",
    "no_feedback": "without feedback",
    "no_filter": "without the filter",
}
ALIGNER_KEYS = ("seed", "chains", "sweeps", "word_ratio", "converge", "aligner")
# For each name under `compare:`, its files' suffix, its row's title and its options.
RIVALS: dict[str, tuple[str, str, dict[str, Any]]] = {
    "no_cache": ("uncached", "without the word cache", {"no_cache": True}),
    "no_monolingual": ("alone", "without monolingual evidence", {"no_monolingual": True}),
    "model3p": ("model3p", "Model 3P", {"aligner": "model3p"}),
    "unguided": ("unguided", "without pauses and examples", {}),
}
# Folders of public corpora that have a translation beside the speech, and its file.
SPOKEN_TEXTS = {"kichwa": ("parts/killkan-kichwa", "spanish.txt")}


def lines_file(text: str) -> str:
    name = (dict.fromkeys(PUBLIC_TEXTS.values(), "text") | dict(SPOKEN_TEXTS.values())).get(text)
    return f"{text}/{name}" if name else text


def aligner_options(settings: Mapping[str, Any], suffix: str = "") -> str:
    """The options for a section's settings, or for the rival with this suffix."""
    chosen = {key: settings.get(key) for key in ALIGNER_KEYS}
    chosen["no_cache"] = not settings.get("cache", True)
    changes = next((changes for own, _, changes in RIVALS.values() if own == suffix), {})
    return options(chosen | changes)


def rivals(settings: Mapping[str, Any]) -> dict[str, str]:
    """The suffix of each row that `compare:` asks for, by its title."""
    return {RIVALS[name][1]: RIVALS[name][0] for name in settings["compare"]}


def main_system(settings: Mapping[str, Any]) -> str:
    if settings.get("aligner") == "model3p":
        return "aligned by Model 3P"
    return SYSTEMS["default"] + ", cache off" * (not settings.get("cache", True))


def text_input(texts: Mapping[str, str], name: str) -> str:
    known = PUBLIC_TEXTS | dict(texts)
    if name not in known:
        remedy = f"Give its path under `texts:`, or use one of {', '.join(sorted(known))}"
        raise InputError(f"the recipe names an unknown text {name!r}", remedy=remedy)
    return known[name]


@dataclass(frozen=True)
class Language:
    """One item under `pronunciation: languages:`."""

    name: str
    settings: Mapping[str, Any]
    texts: Mapping[str, str]

    @property
    def text(self) -> str:
        return text_input(self.texts, self.settings["text"])

    @property
    def translations(self) -> dict[str, str]:
        return {name: text_input(self.texts, name) for name in self.settings["translations"]}

    @property
    def largest(self) -> str:
        return max(map(str, self.settings["sizes"]), key=lambda n: float(n.replace("all", "inf")))

    @property
    def trial(self) -> str:
        return str(self.settings.get("trial_size", ""))

    @property
    def cases(self) -> list[str]:
        sizes = [*map(str, self.settings["sizes"]), self.trial]
        noisy = [f"{self.trial}-{n}" for n in self.settings["error_percents"] if self.trial]
        return list(dict.fromkeys(filter(None, [*sizes, *noisy])))

    def folder(self, case: str) -> str:
        return f"lexicon/{self.name}/{case}"

    def pick(self, *keys: str) -> str:
        """These settings as options."""
        return options({key: self.settings.get(key) for key in keys})

    def selection(self, case: str) -> str:
        lines, _, errors = case.partition("-")
        chosen = {"lines": None if lines == "all" else lines, "error_percent": errors or None}
        files = ((name, lines_file(text)) for name, text in self.translations.items())
        return f"{options(chosen)} {repeated('--translation', files)}"

    def alignment(self, source: str) -> str:
        name, _, suffix = source.partition(".")
        stream = options(stream=list(self.translations).index(name))
        return f"{aligner_options(self.settings, suffix)} {stream}"

    def aligned(self, case: str, source: str) -> dict[str, str]:
        """For each translation in a source, its text and its alignment."""
        folder, (kind, _, count) = self.folder(case), source.partition(".")
        together = kind == "first" and count.isdecimal()
        return {
            f"{folder}/input/translations/{name.partition('.')[0]}.txt": f"{folder}/aligned/{name}"
            for name in (list(self.translations)[: int(count)] if together else [source])
        }

    def variants(self, case: str, source: str) -> list[str]:
        first, *others = self.translations
        if source == first and case.partition("-")[0] in (self.trial, self.largest):
            return list(SYSTEMS)
        if source == f"first.{len(others) + 1}":
            return ["default", "no_filter", "no_pool"]
        as_published = source in self.translations or source == f"{first}.model3p"
        return ["default", "paper"] if as_published else ["default"]

    def extraction(self, case: str, source: str) -> str:
        variants = repeated("--variant", ([name] for name in self.variants(case, source)))
        return f"{variants} {repeated('--translation', self.aligned(case, source).items())}"

    def found(self, case: str, source: str) -> str:
        return f"{self.folder(case)}/found/{source}"

    def systems(self, case: str) -> dict[str, str]:
        """The folder of each system that is scored on a case."""
        first = next(iter(self.translations))
        titles = SYSTEMS | {"default": main_system(self.settings)}
        systems = {titles[v]: f"{self.found(case, first)}/{v}" for v in self.variants(case, first)}
        for title, suffix in rivals(self.settings).items() if case == self.trial else ():
            for variant in self.variants(case, source := f"{first}.{suffix}"):
                name = title if variant == "default" else f"{title} {titles[variant]}"
                systems[name] = f"{self.found(case, source)}/{variant}"
        return systems

    def scoring(self, case: str) -> str:
        lines, _, errors = case.partition("-")
        labels = {
            "table": "Word segmentation" + " with simulated errors" * bool(errors),
            "language": self.name,
            "condition": f"{lines} lines" + f", {errors}% errors" * bool(errors),
            "histograms": case == self.largest,
            "phone_errors": bool(errors),
        }
        return f"{options(labels)} {repeated('--system', self.systems(case).items())}"

    @property
    def compared(self) -> list[tuple[str, str, str]]:
        """Each translation's name, text and dictionaries, in the largest case."""
        case = self.largest
        return [
            (n, next(iter(self.aligned(case, n))), self.found(case, n)) for n in self.translations
        ]

    @property
    def combinations(self) -> list[str]:
        counts = range(2, len(self.translations) + 1)
        return [self.found(self.largest, f"first.{count}") for count in counts]


def plan_languages(section: Mapping[str, Any]) -> dict[str, Language]:
    return {name: Language(name, of, section["texts"]) for name, of in section["languages"].items()}


def speech_translation(section: Mapping[str, Any], target: str) -> str:
    public = SPOKEN_TEXTS.get(target, [PUBLIC_TEXTS.get(f"fillets-{target}-en")])[0]
    found = section["translations"].get(target) or public
    if not found:
        remedy = "Give its file under `pronunciation_from_speech: translations:`"
        raise InputError(f"the recipe has no translation for {target!r}", remedy=remedy)
    return str(found)


def guides(wildcards: Any) -> dict[str, Any]:
    """Recognised phones have times, and the lines that were adapted on serve as examples."""
    folder = f"spoken/{wildcards.target}/{wildcards.heard}"
    guided, adapted = wildcards.rival != ".unguided", wildcards.heard.startswith("train")
    return {
        "times": wildcards.heard != "true" and f"{folder}/input/phones.ctm",
        "no_pauses": not guided,
        "examples": guided and adapted and f"{folder}/examples/segments.txt",
    }


def spoken_dictionaries(section: Mapping[str, Any], wildcards: Any) -> dict[str, str]:
    """Each row's folder. True phones have no guides to leave out."""
    folder = f"spoken/{wildcards.target}/{wildcards.heard}/dictionary"
    return {main_system(section): folder} | {
        title: f"{folder}.{suffix}"
        for title, suffix in rivals(section).items()
        if (wildcards.heard, suffix) != ("true", "unguided")
    }
