name: CI
on: [push, pull_request]
permissions:
  contents: read
# A container is a bare system already, and may mount nothing, so these jobs do without .ci/bare.
jobs:
  ci:
    runs-on: ubuntu-latest
    # Debian 12 fixes the versions of clang-format and clang-tidy, whose verdicts change with them.
    container: debian:12
    timeout-minutes: 45
    steps:
      - run: apt-get update -qq && apt-get install -y -qq --no-install-recommends git ca-certificates
      - uses: actions/checkout@v7
      - run: git config --global --add safe.directory '*'
      - run: .ci/run --here
      - uses: actions/upload-artifact@v7
        with:
          name: paper_figures
          path: paper_figures
  readme:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        system: ["debian:13", "ubuntu:24.04"]
    container: ${{ matrix.system }}
    timeout-minutes: 30
    steps:
      # Without git this unpacks an archive, and the system stays bare.
      - uses: actions/checkout@v7
      - run: ./run_all.sh
      - run: ./run_all.sh test
