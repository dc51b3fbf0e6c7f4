"""Whether a lexicon that the user names can be said with a model's or an index's phones."""

import logging
from pathlib import Path

from phoneport.api.inputs import Options
from phoneport.errors import InputError
from phoneport.phones import ipa
from phoneport.phones.inventory import LONGEST_PHONE, Inventory
from phoneport.phones.lexicon import Lexicon

log = logging.getLogger(__name__)
_NAMED = 8


def _is_a_sound(phone: str, lexicon: Lexicon) -> bool:
    """Names such as `ph07` and `23` also read as X-SAMPA, but not as one sound."""
    parts = ipa.parts(lexicon.ipa(phone))
    if lexicon.alphabet == "xsampa" and any(map(str.isdigit, phone)):
        plain = phone.partition("_")[0]
        vowels = [*map(ipa.is_vowel, ipa.parts(lexicon.ipa(plain)))]
        if len(plain) > 1 and (plain.isdigit() or (len(vowels) > 1 and not all(vowels))):
            return False
    return 0 < len(parts) <= LONGEST_PHONE


def check_phone_set(lexicon: Lexicon, options: Options, inventory: Inventory, owner: str) -> None:
    """Refuse `--lexicon` if most of its phones mean nothing to `owner`; name the stand-ins."""
    if not (path := options.get("lexicon")):
        return
    sounds = set(inventory.ipa.values())
    lacking = [p for p in lexicon.phones if p not in inventory.ipa and lexicon.ipa(p) not in sounds]
    strange = [phone for phone in lacking if not _is_a_sound(phone, lexicon)]
    if 2 * len(strange) >= len(lexicon.phones) > 0:
        own = " ".join([*inventory.ipa][:_NAMED])
        raise InputError(
            f"has other phones than {owner}: {' '.join(strange[:_NAMED])}",
            Path(path),
            remedy=f"Write it in IPA, ARPAbet, X-SAMPA or the phones of {owner}, such as {own}",
        )
    if strange:
        log.warning("%s: these phones cannot be read as sounds: %s", path, " ".join(strange))
    if lacking := [phone for phone in lacking if ipa.parts(lexicon.ipa(phone))]:
        said = (f"{p} as {' '.join(inventory.closest([lexicon.ipa(p)]))}" for p in lacking[:_NAMED])
        more = f", and {len(lacking) - _NAMED} more" * (len(lacking) > _NAMED)
        log.info("%s: %s lacks some phones, and hears %s%s", path, owner, ", ".join(said), more)
