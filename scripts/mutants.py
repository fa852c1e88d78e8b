#!/usr/bin/env python3
"""Measure the share of mutated constraints that generated tests tell from the original.

A mutant has one relational or Boolean operator swapped, one integer off by one, or one root
condition dropped. A test tells it apart if one of the two is true there and the other is not.
Mutants that mean the same as the original are not detected, so they count as survivors; the
last column leaves out those that no strategy tells apart. Postconditions are skipped, and so are
preconditions that use an object as an argument.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Json = Any

RELATIONAL = ["<", "<=", ">", ">=", "=", "<>"]
BOOLEAN = ["and", "or", "xor", "implies"]
UNANSWERED = ["rejected", "unknown"]
KINDS = ["relational", "boolean", "constant", "dropped"]
# Comments, strings, arrows, names and reals are matched only so that nothing inside them is.
TOKEN = re.compile(
    r"--[^\n]*|/\*.*?\*/|'(?:\\.|[^'\\])*'|->|<=|>=|<>|[<>=]|\d+\.\d+(?:e[-+]?\d+)?|\w+",
    re.DOTALL,
)


@dataclass(frozen=True)
class Mutant:
    constraint: str
    kind: str
    ocl: str


def token_mutations(text: str) -> Iterator[tuple[str, str]]:
    for token in TOKEN.finditer(text):
        word = token.group()
        if word in RELATIONAL:
            kind, others = "relational", RELATIONAL
        elif word in BOOLEAN:
            kind, others = "boolean", BOOLEAN
        elif word.isdecimal():
            kind, others = "constant", [f"({int(word) + step})" for step in (-1, 1)]
        else:
            continue
        for other in others:
            if other != word:
                yield kind, text[: token.start()] + other + text[token.end() :]


def neutral_values(formula: Json, neutral: str | None = None) -> Iterator[str | None]:
    """For each condition, the literal that leaves only the other operand of the operator above."""
    if isinstance(formula, list) and formula[0] == "not":
        yield from neutral_values(formula[1], neutral and ("false" if neutral == "true" else "true"))
    elif isinstance(formula, list):
        yield from neutral_values(formula[1], "true" if formula[0] in ("and", "implies") else "false")
        yield from neutral_values(formula[2], "true" if formula[0] == "and" else "false")
    elif not isinstance(formula, bool):
        yield neutral


def dropped_conditions(text: str, root: Json) -> Iterator[tuple[str, str]]:
    # From the right, as the values of `let`s come first and may hold the same text.
    end = len(text)
    for condition, neutral in reversed(list(zip(root["conditions"], neutral_values(root["formula"])))):
        start = text.rfind(condition["ocl"], 0, end)
        if start >= 0 and neutral:
            yield "dropped", text[:start] + neutral + text[start + len(condition["ocl"]) :]
            end = start


def mutants_of(constraint: Json) -> list[Mutant]:
    title, text = f"{constraint['context']}::{constraint['name']}", constraint["ocl"]
    root = next(decision for decision in constraint["decisions"] if decision["root"])
    return [Mutant(title, *change) for change in (*token_mutations(text), *dropped_conditions(text, root))]


def literal(value: Json) -> str | None:
    """An argument as OCL; None if it holds an object, which has no literal."""
    match value:
        case {"kind": kind, "items": items}:
            parts = [literal(item) for item in items]
            return None if None in parts else f"{kind}{{{', '.join(map(str, parts))}}}"
        case {"string": text}:
            return "'" + text.replace("\\", "\\\\").replace("'", "\\'") + "'"
        case {"int": text} | {"real": text} | {"enum": text}:
            return str(text)
        case dict():
            return None
    return json.dumps(value)


def questions_about(test: Json, texts: list[str]) -> list[Json]:
    arguments = {name: literal(value) for name, value in test["arguments"].items()}
    lets = "".join(f"let {name} = {value} in " for name, value in arguments.items() if value)
    return [{"self": test["self"], "ocl": lets + text} for text in texts]


def run(command: list[str]) -> str:
    done = subprocess.run(command, capture_output=True, text=True, encoding="utf-8", check=False)
    if done.returncode not in (0, 1):
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
    return done.stdout


def evaluate(binary: str, model: list[str], file: Path, questions: list[Json]) -> list[Json]:
    batch = file.with_suffix(".jsonl")
    lines = (json.dumps({"id": str(number)} | question) + "\n" for number, question in enumerate(questions))
    batch.write_text("".join(lines), encoding="utf-8")
    answers = run([binary, "eval", *model, "--instance", str(file), "--batch", str(batch)])
    return [json.loads(line)["value"] for line in answers.split("\n") if line]


def measure(binary: str, model: list[str], strategy: str, seed: int) -> dict[Mutant, bool]:
    """Whether each well-formed mutant of a constraint that has a test was told apart."""
    told_apart: dict[Mutant, bool] = defaultdict(bool)
    with tempfile.TemporaryDirectory() as folder:
        options = ["--strategy", strategy, "--seed", str(seed), "--format", "xmi", "--report", "json"]
        run([binary, "generate", *model, "-o", folder, *options])
        report = json.loads(Path(folder, "report.json").read_text(encoding="utf-8"))
        for constraint in report["constraints"]:
            if constraint["kind"] == "post" or not constraint["decisions"]:
                continue
            mutants = mutants_of(constraint)
            tests = (test for decision in constraint["decisions"] for test in decision["tests"])
            for test in {(test["file"], test["self"]): test for test in tests if mutants}.values():
                questions = questions_about(test, [constraint["ocl"], *(mutant.ocl for mutant in mutants)])
                original, *values = evaluate(binary, model, Path(folder, test["file"]), questions)
                for mutant, value in zip(mutants, values, strict=True):
                    if original not in UNANSWERED and value not in UNANSWERED:
                        told_apart[mutant] |= (value is True) != (original is True)
    return told_apart


def share(told_apart: dict[Mutant, bool], mutants: set[Mutant]) -> str:
    count = sum(told_apart.get(mutant, False) for mutant in mutants)
    return f"{count}/{len(mutants)} ({count / len(mutants):.1%})" if mutants else "-"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", help="the ocl-mcdc executable")
    parser.add_argument("model")
    parser.add_argument("--ocl", action="append", default=[], help="a Complete OCL document; repeatable")
    parser.add_argument("--only", action="append", default=[], help="a glob on Context::name; repeatable")
    parser.add_argument("--strategy", action="append", help="repeatable; auto and avmrc by default")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    model = [args.model, *(f"--ocl={document}" for document in args.ocl), *(f"--only={glob}" for glob in args.only)]
    results = {name: measure(args.binary, model, name, args.seed) for name in args.strategy or ["auto", "avmrc"]}
    everything = {mutant for told_apart in results.values() for mutant in told_apart}
    columns = {kind: {mutant for mutant in everything if mutant.kind == kind} for kind in KINDS}
    columns["all"] = everything
    columns["told apart by any"] = {mutant for mutant in everything if any(r.get(mutant) for r in results.values())}
    rows = [["strategy", *columns]]
    rows += [[name, *(share(result, mutants) for mutants in columns.values())] for name, result in results.items()]
    widths = [max(map(len, column)) for column in zip(*rows)]
    for row in rows:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths)).rstrip())


if __name__ == "__main__":
    main()
