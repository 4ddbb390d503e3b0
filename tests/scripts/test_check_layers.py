"""scripts/check-layers passes a small tree that keeps the rules, and finds each way to break it."""

import subprocess
from pathlib import Path

import pytest

CHECK = Path(__file__).resolve().parents[2] / "scripts/check-layers"
TREE = {
    "CONTRIBUTING.md": """| Place | Job | May use |
|---|---|---|
| `lib/low/`, `include/low.h` | | |
| `lib/high/`, `include/high.h` | | `lib/low/` |
| `lib/side/` | | `lib/high/frame.*` |
| `daemon/one/` | | `lib/` |
| `daemon/two/` | | `lib/` |
""",
    "include/low.h": "int low(void);",
    "include/high.h": "int high(void);",
    "lib/low/low.c": 'const char *const names[] = { "a" }; int low(void) { return 1; }',
    "lib/high/high.c": "#include <low.h>\nint frame(void);"
                       " int high(void) { return low() + frame(); }",
    "lib/high/frame.h": "int frame(void);",
    "lib/high/frame.c": "#include <string.h>\nint frame(void) { return 2; }"
                        " int size(const char *text) { return strlen(text); }",
    "lib/side/side.c": '#include "high/frame.h"\nint side(void) { return frame(); }',
    "daemon/one/main.c": "#include <high.h>\n#include <time.h>\nint count;"
                         " int main(void) { return high() + time(0); }",
    "daemon/two/main.c": "int two(void) { return 2; } int main(void) { return 0; }",
}


def check(top: Path, file: str = "lib/low/low.c", addition: str = "") -> tuple[int, list[str]]:
    for name, text in {**TREE, file: f"{TREE.get(file, '')}\n{addition}\n"}.items():
        (top / name).parent.mkdir(parents=True, exist_ok=True)
        (top / name).write_text(text)
    for source in [path.relative_to(top) for path in top.rglob("*.c")]:
        target = top / "build/obj" / source.with_suffix(".o")
        target.parent.mkdir(parents=True, exist_ok=True)
        subprocess.run(["cc", "-Iinclude", "-Ilib", "-c", "-o", target, source], cwd=top,
                       check=True)
    done = subprocess.run([CHECK], cwd=top, capture_output=True, text=True)
    return done.returncode, done.stderr.splitlines()


def test_a_tree_that_keeps_the_rules_passes(tmp_path: Path) -> None:
    assert check(tmp_path) == (0, [])


@pytest.mark.parametrize("file, addition, complaint", [
    ("lib/new/new.h", "", "is in no row of the table in CONTRIBUTING.md"),
    ("lib/low/low.c", '#include "high/frame.h"', "may not include lib/high/frame.h"),
    ("lib/low/low.c", '#include "../high/frame.h"', "may not include lib/high/frame.h"),
    ("include/low.h", "#include <high.h>", "may not include include/high.h"),
    ("lib/side/side.c", "int high(void); int f(void) { return high(); }",
     "may not use high of lib/high/high.c"),
    ("daemon/one/main.c", "int two(void); int f(void) { return two(); }",
     "may not use two of daemon/two/main.c"),
    ("lib/low/low.c", "#include <time.h>\nlong f(void) { return time(0); }",
     "uses time, but lib/ may not call the system"),
    ("lib/low/low.c", "#include <stdlib.h>\nvoid *f(void) { return malloc(1); }",
     "uses malloc, but lib/ may not call the system"),
    ("lib/low/low.c", "static int calls; int f(void) { return ++calls; }",
     "calls is a mutable global"),
    ("lib/low/low.c", 'const char *last = "a";', "last is a mutable global"),
    ("lib/high/frame.c", "int high(void); int f(void) { return high(); }",
     "is in a circle: it uses high of lib/high/high.c, which uses frame of lib/high/frame.c"),
])
def test_a_fault_is_found(tmp_path: Path, file: str, addition: str, complaint: str) -> None:
    assert check(tmp_path, file, addition) == (1, [f"{file}: {complaint}"])
