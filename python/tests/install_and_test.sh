#!/usr/bin/env bash
# Installs the package into an environment in the working directory, and runs pytest there. CTest calls it.
# usage: install_and_test.sh PYTHON [CMAKE-FLAG...]
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)

skip() {
    echo "Skipped: $1"
    exit 77
}

install() { venv/bin/python -m pip install --quiet --disable-pip-version-check --retries 1 "$@"; }

[[ -x venv/bin/pip ]] || "$1" -m venv venv || skip "$1 cannot make a virtual environment"
install 'scikit-build-core>=0.11' 'nanobind>=3.1,<4' numpy pytest pyyaml tqdm scikit-learn ml_dtypes pyarrow ||
    skip "pip cannot get the build tools"
install pandas langchain-tests onnxruntime 'tokenizers<1' huggingface_hub ||
    echo "Going on without pandas, LangChain or a model, so their tests are skipped"
install hnswlib || echo "Going on without hnswlib, so nothing is compared with it"

# The build folder is kept, so only what changed is compiled again.
install --no-build-isolation --no-deps --config-settings=build-dir="$PWD/wheel" \
    --config-settings=cmake.args="$(IFS=';' && echo "${*:2}")" "$root"
venv/bin/python -B -m pytest -q -rs -p no:cacheprovider "$root/python/tests"
