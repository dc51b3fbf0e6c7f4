from types import SimpleNamespace

import numpy as np

from phoneport.acoustic.neural.pretrained import teacher
from phoneport.acoustic.neural.shard import TrainingShard


def test_the_targets_keep_what_tells_phones_apart_and_drop_the_voice():
    random, phones = np.random.default_rng(0), np.arange(900) % 3
    phone = np.repeat(phones, 8)
    shards, voice = {}, np.repeat(random.normal(0, 10, 72), 100)
    for name, room in (("one", 5), ("two", -5)):
        bands = random.normal(0, 0.1, (len(phone), 120))
        bands[:, 40] += phone + room
        bands[:, 41] += voice
        shards[name] = TrainingShard(("<sil>", "a", "s"), bands, phones, np.arange(901) * 8)
    encoder = SimpleNamespace(front_end=teacher.BOTH_FRONT_ENDS.parts[1])
    member = SimpleNamespace(encoder=encoder, frames=lambda rows: rows[::2, :4])
    targets = teacher.teacher_targets(member, shards)
    for own in targets.values():
        assert own.shape == (3600, 4) and abs(own[phone[::2] > 0, 0].mean()) < 0.05
        assert abs(np.corrcoef(own[:, 0], phone[::2])[0, 1]) > 0.95
        assert np.abs(np.cov(own.T, voice[::2])[-1, :-1]).max() < 0.3 * voice.std()
