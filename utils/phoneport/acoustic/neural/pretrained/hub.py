"""From what `--encoder` names to a folder with a checkpoint, downloaded if it must be."""

import logging
import os
import re
from collections.abc import Callable, Collection
from pathlib import Path
from types import ModuleType

from phoneport.errors import InputError
from phoneport.extras import require

log = logging.getLogger(__name__)
SHORT_NAMES = {
    **{
        f"whisper-{size}": f"openai/whisper-{size}"
        for size in ("tiny", "base", "small", "medium", "large-v3")
    },
    "wav2vec2-base-960h": "facebook/wav2vec2-base-960h",
    "xls-r-300m": "facebook/wav2vec2-xls-r-300m",
    "xls-r-1b": "facebook/wav2vec2-xls-r-1b",
    "mms-300m": "facebook/mms-300m",
    "mms-1b-all": "facebook/mms-1b-all",
    "hubert-base": "facebook/hubert-base-ls960",
}
CONFIG = "config.json"
_WHOLE, _SHARD = "model.safetensors", re.compile(r"model-\d+-of-(\d+)\.safetensors")
# The Hub's own account, which adds safetensors to older repositories as a pull request.
_CONVERTER = "SFconvertbot"


def weight_files(names: Collection[str]) -> list[str]:
    """Those of `names` that hold the weights, or none if one of them is missing."""
    if _WHOLE in names:
        return [_WHOLE]
    shards = [found for name in sorted(names) if (found := _SHARD.fullmatch(name))]
    return [shard[0] for shard in shards if int(shard[1]) == len(shards)]


def _cached(hub: ModuleType, repository: str) -> Path | None:
    config = hub.try_to_load_from_cache(repository, CONFIG)
    if not isinstance(config, str):
        return None
    own = Path(config).parent
    snapshots = (folder for folder in (own, *own.parent.iterdir()) if (folder / CONFIG).exists())
    return next((folder for folder in snapshots if weight_files(os.listdir(folder))), None)


def _with_safetensors(hub: ModuleType, repository: str) -> tuple[str, list[str], str]:
    """A revision, its files of weights, and the licence."""
    info, revision = hub.model_info(repository), "main"
    licences = [tag.partition(":")[2] for tag in info.tags or () if tag.startswith("license:")]
    if not weight_files([file.rfilename for file in info.siblings]):
        for request in hub.get_repo_discussions(repository, author=_CONVERTER):
            if request.author == _CONVERTER and request.is_pull_request:
                revision = request.git_reference
                info = hub.model_info(repository, revision=revision)
                break
    if not (files := weight_files([file.rfilename for file in info.siblings])):
        cause = f"{repository} has no safetensors, and other kinds of weights can run code"
        raise InputError(cause, remedy="Convert them, and give the folder to --encoder")
    return revision, files, ", ".join(licences) or "not stated"


def _download(hub: ModuleType, repository: str, check: Callable[[Path], object]) -> Path:
    revision, files, licence = _with_safetensors(hub, repository)
    addresses = (hub.hf_hub_url(repository, name, revision=revision) for name in files)
    size = sum(hub.get_hf_file_metadata(address).size or 0 for address in addresses)
    log.info("Downloading %s once: %.0f MB, licence %s", repository, size / 1e6, licence)
    check(Path(hub.hf_hub_download(repository, CONFIG)))
    paths = [hub.hf_hub_download(repository, name, revision=revision) for name in (CONFIG, *files)]
    return Path(paths[0]).parent


def locate(name: str | os.PathLike[str], check: Callable[[Path], object]) -> Path:
    """`check` is given the config file before any weights are downloaded, and may refuse it.

    A short name always means its repository; `./whisper-base` means a folder.
    """
    if name not in SHORT_NAMES and Path(name).exists():
        return Path(name).parent if Path(name).is_file() else Path(name)
    repository = SHORT_NAMES.get(str(name), str(name))
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w.-]*/\w[\w.-]*", repository):
        remedy = f"Give a folder, an id such as OWNER/NAME, or one of {', '.join(SHORT_NAMES)}"
        raise InputError(f"there is no encoder {str(name)!r}", remedy=remedy)
    hub = require("huggingface_hub", "pretrained")
    try:
        return _cached(hub, repository) or _download(hub, repository, check)
    except InputError:
        raise
    except (hub.errors.RepositoryNotFoundError, hub.errors.HFValidationError):
        cause = f"{repository} is neither a folder nor a model on Hugging Face that is open to you"
        remedy = "Check the spelling; for a private or gated model, set HF_TOKEN"
        raise InputError(cause, remedy=remedy) from None
    # Each release of the library lets the errors of another HTTP client through.
    except Exception as error:
        reason = (str(error) or type(error).__name__).splitlines()[0][:200]
        remedy = (
            f"Without a connection, copy its {CONFIG} and {_WHOLE} from Hugging Face into a folder "
            "on another computer, and give that folder to --encoder"
        )
        raise InputError(f"cannot download {repository} ({reason})", remedy=remedy) from None
