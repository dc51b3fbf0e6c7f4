"""Between the page's search form and a Searcher: filters, marks and remarks."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from phoneport.api.searching import Searcher
from phoneport.api.selection import SearchOptions
from phoneport.errors import InputError
from phoneport.formats.keywords.hits import Hit
from phoneport.formats.keywords.marks import Mark
from phoneport.search.transcripts import same_place
from phoneport.workspace.recordings import shown_speakers

# A common word of a large archive has more hits than a browser can hold.
FIRST_HITS = 2000


def speaker_names(searcher: Searcher) -> dict[str, str]:
    return shown_speakers(searcher.speakers, searcher.recordings)


def search_options(searcher: Searcher, request: Mapping[str, Any]) -> SearchOptions:
    """Marks are left to `with_marked`, since the page must be able to show the wrong ones."""
    speakers = [*map(str, request.get("speakers", ()))]
    names = speaker_names(searcher) if speakers else {}
    return SearchOptions(
        keep_all=True,
        limit=int(request.get("limit", FIRST_HITS)),
        marks=False,
        speakers=[full for full, shown in names.items() if shown in speakers] or speakers,
        recordings=[*map(str, request.get("recordings", ()))],
        untranscribed=bool(request.get("untranscribed")),
        threshold=float(request["threshold"]) if "threshold" in request else None,
    )


def as_heard(searcher: Searcher, keyword: str) -> tuple[str, str]:
    """The keyword with its phones, and a remark if not all of it could be listened for."""
    try:
        phones, replaced = searcher.pronounce(keyword)[0], searcher.stand_ins(keyword)
    except InputError as error:
        return keyword, f"Not listened for in the audio: {error}."
    pairs = ", ".join(f"{sound} as {heard}" for sound, heard in replaced.items())
    return f"{keyword} [{' '.join(phones)}]", pairs and f"The model hears {pairs}."


def verdict(marks: Sequence[Mark], hit: Hit) -> bool | None:
    return next((mark.right for mark in marks if mark.covers(hit)), None)


def with_marked(
    hits: Sequence[Hit], marks: Sequence[Mark], searcher: Searcher, options: SearchOptions
) -> list[Hit]:
    """One keyword's hits, and its marks that are no longer found. What is right is not weak."""
    listed = [replace(hit, decision=True) if verdict(marks, hit) else hit for hit in hits]
    # A mark does not say who speaks, or whether its stretch is transcribed.
    if not (options["speakers"] or options["untranscribed"]):
        wanted = options["recordings"] or searcher.recordings
        for mark in (mark for mark in marks if mark.recording in wanted):
            near = (hit for hit in hits if hit.recording == mark.recording)
            if not any(mark.covers(hit) or same_place(mark.hit, hit) for hit in near):
                listed.append(replace(mark.hit, source="mark"))
    return sorted(listed, key=lambda hit: not hit.decision)
