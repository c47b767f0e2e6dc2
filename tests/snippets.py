"""Run every snippet of the docs in a copy of the tree, and follow every link.

Usage: snippets.py [PAGE]...

A page's snippets run in order, in a folder that holds the built tree. CONTRIBUTING.md tells what
may follow a fence.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

TOP = Path(__file__).resolve().parents[1]
FENCE = re.compile(r"^```([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)

# Tools that CI must not use for real.
STAND_INS = {
    "sudo": '[ "$1 $2" = "apt install" ] && exec apt-get install --simulate "$3"',
    "sbatch": """
        tasks=0
        for word; do
          case $word in
            --array=*) tasks=$(seq $(echo "${word#*=}" | tr - ' ')) ;;
            --wrap=*) command=${word#*=} ;;
          esac
        done
        for task in $tasks; do SLURM_ARRAY_TASK_ID=$task sh -c "$command" >&2 || exit; done
        echo 1
    """,
}


class Failure(Exception):
    pass


def run(command, folder, environment, status=0):
    done = subprocess.run(
        command,
        cwd=folder,
        env=environment,
        text=True,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        timeout=600,
    )
    if done.returncode != status:
        raise Failure(f"exit status {done.returncode}, not {status}\n{done.stdout[-3000:]}")


def bare_lines(text):
    return [line for raw in text.splitlines() if (line := re.split("[;#]", raw)[0].strip())]


def run_snippet(kind, options, text, folder, environment):
    if "from" in options:
        source = bare_lines((TOP / options["from"]).read_text())
        if missing := [line for line in bare_lines(text) if line not in source]:
            raise Failure(f"{options['from']} lacks {missing}")
    elif kind == "sh":
        status = int(options.get("status", 0))
        run(["bash", "-e", "-o", "pipefail", "-c", text], folder, environment, status)
    elif kind == "ini":
        (folder / options.get("file", "snippet.ini")).write_text(text)
        solve = ["palwave", "solve", options.get("file", "snippet.ini"), "--no-plots"]
        run(solve, folder, environment)
    elif kind == "text" and "file" in options:
        (folder / options["file"]).write_text(text)
    elif kind == "usage":
        known = subprocess.check_output([TOP / "build/palwave", "--help"], text=True)
        if unknown := [
            word for word in re.findall(r"palwave \w+|--[\w-]+", text) if word not in known
        ]:
            raise Failure(f"--help lacks {unknown}")
    elif kind != "formula":
        raise Failure(f"nothing runs a snippet of the kind '{kind}'")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def faults_of_prose(page):
    prose = FENCE.sub("", page.read_text())
    if indented := re.search(r"\n\n {4}(\S.*)", prose):
        yield f"a snippet needs a fence: {indented[1]}"
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield f"a link leads nowhere: {link}"


def copy_tree(work):
    """With its times, so that make need not compile again."""
    tracked = subprocess.check_output(["git", "ls-files", "-z"], cwd=TOP, text=True).split("\0")
    built = [".git", "build/objects", "build/internal.a", "build/palwave"]
    (work / "tree").mkdir()
    copy = ["cp", "-a", "--parents", "-t", work / "tree", *filter(None, tracked), *built]
    subprocess.run(copy, cwd=TOP, check=True)
    return work / "tree"


def prepare(work):
    (work / "bin").mkdir()
    for name, text in STAND_INS.items():
        (work / "bin" / name).write_text(f"#!/bin/sh\n{text}\n")
        (work / "bin" / name).chmod(0o755)
    shutil.copy(TOP / "build/palwave", work / "bin")
    (work / "home").mkdir()
    for settings in ".config", ".pip", ".cache":  # pip's
        (work / "home" / settings).symlink_to(Path.home() / settings)
    path = [work / "bin", Path(sys.executable).parent, os.environ["PATH"]]
    own = {"PATH": ":".join(map(str, path)), "HOME": str(work / "home"), "MPLBACKEND": "agg"}
    return os.environ | own


def faults_of_snippets(page, folder, environment):
    """Each Python snippet may use the names that those before it made."""
    whole, program = page.read_text(), []
    for match in FENCE.finditer(whole):
        kind, *words = shlex.split(match[1]) or [""]
        try:
            if kind == "python":
                program.append(match[2])
            else:
                options = dict(word.split("=", 1) for word in words)
                run_snippet(kind, options, match[2], folder, environment)
        except Failure as failure:
            yield f"line {whole.count(chr(10), 0, match.start()) + 1}: {failure}"
    try:
        if program:
            run([sys.executable, "-W", "error", "-c", "\n".join(program)], folder, environment)
    except Failure as failure:
        yield f"its Python: {failure}"


def main():
    pages = [Path(name).resolve() for name in sys.argv[1:]]
    pages = pages or [TOP / "README.md", TOP / "CONTRIBUTING.md", *sorted(TOP.glob("docs/*.md"))]
    failed = False
    with tempfile.TemporaryDirectory() as work:
        environment, folder = prepare(Path(work)), copy_tree(Path(work))
        for page in pages:
            start = time.monotonic()
            faults = [*faults_of_prose(page), *faults_of_snippets(page, folder, environment)]
            count = len(FENCE.findall(page.read_text()))
            print(f"{page.name}: {count} snippets in {time.monotonic() - start:.0f} s", flush=True)
            for fault in faults:
                print(f"{page.name}: {fault}", file=sys.stderr)
            failed |= bool(faults)
    return failed


if __name__ == "__main__":
    sys.exit(main())
