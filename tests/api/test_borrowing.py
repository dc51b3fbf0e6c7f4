"""The public functions for ranking, mapping and fusing source recognisers."""

import pytest
from tone_language import ARCHIVE, KEYWORD, project

import phoneport


def test_a_learnt_mapping_finds_a_word_in_fused_lattices(tmp_path_factory, tmp_path):
    made, index = project(tmp_path_factory), tmp_path / "lattices"
    mappings = [tmp_path / "linguistic", tmp_path / "kl"]
    for out in mappings:
        summary = phoneport.learn_mapping(made.model, made.recordings, out, initial=out.name)
        assert summary.utterances == 32
    phoneport.index(made.model, made.recordings, index, lattices=True)
    best = phoneport.fuse([index, index], mappings, fusion="full").search(KEYWORD)[:3]
    assert {hit.recording for hit in best} == {ARCHIVE}
    starts = [start for start, _ in made.occurrences]
    assert sorted(hit.start for hit in best) == pytest.approx(starts, abs=0.2)
    with pytest.raises(phoneport.InputError, match="no fusion 'ful'"):
        phoneport.fuse([index], fusion="ful")
