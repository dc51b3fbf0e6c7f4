#!/usr/bin/env bash
# ./run.sh [RECIPE] [OPTION ...]   run a recipe (default: demo); the options are `phoneport run`'s
# ./run.sh test [PYTEST_OPTION ...]   run the linters and the tests
# ./run.sh install                 only make .venv, which the other forms do on first use
set -euo pipefail

root=$(cd -- "$(dirname -- "${BASH_SOURCE[0]}")" && pwd)
python=$root/.venv/bin/python

install() {
  local stamp=$root/.venv/installed wanted
  wanted="$root $(cat "$root/pyproject.toml" "$root/constraints.txt" | cksum)"
  if [[ -x $python && -f $stamp && $(<"$stamp") == "$wanted" ]]; then
    return
  fi
  if ! "${PYTHON:-python3}" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
    echo "run.sh: phoneport needs Python 3.11 or later. Name one with PYTHON=/path/to/python" >&2
    exit 2
  fi
  echo "Installing phoneport and its dependencies into $root/.venv" >&2
  "$python" -m pip --version &>/dev/null || "${PYTHON:-python3}" -m venv --clear "$root/.venv"
  (cd "$root" && "$python" -m pip install --quiet --disable-pip-version-check \
    --constraint constraints.txt --editable '.[neural,pretrained,sphinx,slurm,dev]')
  echo "$wanted" >"$stamp"
}

check() {
  cd "$root"
  export PATH=$root/.venv/bin:$PATH
  "$python" -m ruff check .
  "$python" -m ruff format --check .
  "$python" -m mypy &
  local types=$!
  lint-imports --no-cache --no-logo
  "$python" -m snakefmt --check Snakefile steps
  printf 'recipe=%s\n' recipes/*.yaml |
    xargs -n 1 -P 2 "$python" -m snakemake --lint --quiet host --config
  wait "$types"
  # A file's tests share fixtures and compiled kernels. PyTorch's idle threads must not spin.
  OMP_WAIT_POLICY=passive "$python" -m pytest --numprocesses 2 --dist loadfile "$@"
}

case ${1:-} in
  -h | --help) sed -n '2,4s/^# //p' "${BASH_SOURCE[0]}" ;;
  install) install ;;
  test)
    install
    check "${@:2}"
    ;;
  *)
    [[ ${1:--} == -* ]] && set -- demo "$@"
    install
    exec "$python" -m phoneport run "$@"
    ;;
esac
