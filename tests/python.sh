#!/usr/bin/env bash
# Installs this tree's Python package in build/venv, as a wheel, and tests it.
# Usage: python.sh [OPTION OF pytest]...
set -euo pipefail
cd "$(dirname "$0")/.."
make -s -j"$(nproc)" build/palwave
[[ -x build/venv/bin/pip ]] || python3 -m venv build/venv
echo "Installing the Python package in build/venv"
build/venv/bin/pip install --quiet --no-compile --disable-pip-version-check '.[test]'
exec build/venv/bin/pytest -q "$@"
