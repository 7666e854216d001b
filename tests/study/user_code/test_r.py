"""Estimators, models, metrics and estimands in R."""

import os
import pickle
import shutil
import signal
import subprocess
import sys
import time
from contextlib import nullcontext, suppress

import numpy as np
import pandas as pd
import psutil
import pytest

import stdfsim
from stdfsim.study.config.loading import load_study
from stdfsim.study.runner.replay import sample_of
from stdfsim.study.runner.replicates import Computer
from stdfsim.study.runner.tasks import Task
from stdfsim.study.store.parts import Part
from stdfsim.study.user_code.r import session
from stdfsim.study.user_code.r.file import RFile
from tests.studies import assert_same_rows, read_rows

BASE = {"model": {"name": "logistic", "s": 0.5}, "n": 60, "replicates": 4, "metrics": "point"}

EMPIRICAL = """
empirical <- function(data, x, k) {
  ranks <- nrow(data) + 1 - apply(data, 2, rank)
  count <- function(k, x) sum(colSums(t(ranks) <= floor(k * x)) > 0) / k
  apply(x, 1, function(x) sapply(k, count, x))
}
"""
SHOCK = """
shock <- function(p, weights = c(a = 1, b = 2)) list(
  sample = function(n) {
    z <- matrix(1 / rexp(3 * n), n)
    data.frame(pmax(p * z[, 1], (1 - p) * z[, 2]), pmax(p * z[, 1], (1 - p) * z[, 3]))
  },
  stdf = function(x) p * apply(x, 1, max) + (1 - p) * rowSums(x),
  eta = 1, weights = weights
)
"""


def needs_r(test):
    missing = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
    return pytest.mark.r(missing(test))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield tmp_path
    session.stop()


@pytest.fixture
def run(inline, folder):
    def run(code, estimators, name="study", fails=False, **keys):
        (folder / "est.R").write_text(code)
        config = BASE | keys | {"name": name, "estimators": estimators}
        with pytest.raises(stdfsim.RunError) if fails else nullcontext():
            stdfsim.run(config, folder)
        return read_rows(folder / name)

    return run


def entry(name, **settings):
    return {"function": f"est.R:{name}", **settings}


def test_without_r_the_check_says_what_to_install(cli, folder):
    (folder / "est.R").write_text("f <- function(data, x) 1")
    (folder / "s.yaml").write_text("model: cauchy\nn: 9\nN: 1\nestimators: {function: est.R:f}")
    said = cli("run", "s.yaml", status=2, env={"PATH": "", "R_HOME": ""}).stderr
    assert "s.yaml, line 4" in said
    assert "r-base-core" in said


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ("a <- 1", "# why\n\n  a  <-  1 # it's one", True),
        ("\n", "\r\n", True),
        ("1", "2", False),
        ("'# a'", "'# b'", False),
        ("'# a'", "'#  a'", False),
        ("# c", "# d", False),
        ("1\n-", "1 -", False),
    ],
)
def test_what_counts_as_an_edit(old, new, same, folder):
    code = 'a <- 1\n-a\nb <- c(\'# a\', r"("# c)")\n'
    before, after = (
        RFile(folder / "est.R", text.encode(), folder).digests()
        for text in (code, code.replace(old, new))
    )
    assert (before == after) == same


@needs_r
def test_cfg_is_evds(run):
    code = """
    library(evd)
    cfg <- function(data, x) {
      rowSums(x) * abvnonpar(x[, 1] / rowSums(x), data = data, epmar = TRUE, method = "cfg")
    }"""
    estimators = [{"name": "cfg", "block": 1}, entry("cfg", label="evd")]
    model = {"name": "asymmetric_logistic", "s": 0.4, "psi": [1, 0.5]}
    rows = run(code, estimators, model=model, n=300, metrics="pickands")["pickands"]
    ours, theirs = (rows[rows.estimator == name].estimate for name in ("cfg", "evd"))
    np.testing.assert_allclose(theirs, ours, rtol=1e-10)


@needs_r
@pytest.mark.parametrize("k", [[8], [8, 16], [8, 16, 24]])
@pytest.mark.parametrize("x", [[[0.5, 1]], [[0.5, 1], [1, 0.25]]])
def test_matrices_keep_their_orientation(k, x, run):
    estimators = [{"name": "empirical", "k": k, "clip": False}, entry("empirical", k=k, label="r")]
    rows = run(EMPIRICAL, estimators, metrics={"name": "point", "x": x})["point"]
    ours, theirs = (rows[rows.estimator == name].estimate for name in ("empirical", "r"))
    np.testing.assert_allclose(theirs, ours)


@needs_r
def test_a_transposed_square_is_noticed(run):
    code = "f <- function(data, x, k) sapply(k, function(k) k * x[, 1])"
    metric = {"name": "point", "x": [[0.5, 1], [1, 0.25]]}
    rows = run(code, entry("f", k=[3, 4]), metrics=metric, fails=True)
    assert rows["point"].error.str.contains("transpose it").all()


@needs_r
def test_settings_levels_and_intervals(run):
    code = """
    f <- function(data, x, lambda, na.rm, word, grid, corr, more, none, level, tol = 0.5, ...) {
      stopifnot(isTRUE(na.rm), word == "\\u00e9", identical(grid, c(1, 2)), corr[1, 2] == 2)
      stopifnot(identical(more, list(a = c("x", "y"))), is.null(none), list(...)$extra == 3)
      list(estimate = lambda + tol, lower = 0, upper = level)
    }
    named <- function(data, x) c(estimate = 1, lower = 0, upper = 2)
    undefined <- function(data, x, k) NA
    fit <- function(data, weight) function(x) weight * x[, 1]
    """
    settings = {"lambda": 2, "na.rm": True, "word": "é", "grid": [1, 2], "corr": [[1, 2], [3, 4]]}
    settings |= {"more": {"a": ["x", "y"]}, "none": None, "extra": 3}
    estimators = [entry("f", **settings), entry("named"), entry("undefined", k=[2, 3])]
    metric = {"name": "coverage", "level": 0.8}
    rows = run(code, [*estimators, entry("fit", weight=6)], metrics=metric)["coverage"]
    found = rows.groupby("estimator")[["estimate", "width"]].max().fillna(-1).T.to_dict("list")
    assert found == {"f": [2.5, 0.8], "named": [1, 2], "undefined": [-1, -1], "fit": [3, -1]}


@needs_r
def test_its_generator_depends_on_the_replicate_alone(run, folder):
    code = SHOCK + "set.seed(42)\nnoise <- other <- function(data, x) runif(1) + data[1, 1]"
    keys = {"model": entry("shock", p=0.3), "replicates": 6}
    rows = run(code, [entry("other"), entry("noise")], "whole", **keys)["point"]
    assert rows.estimate.nunique() == 6
    assert set(rows.truth) == {0.3 * 0.5 + 0.7}
    run(code, entry("noise"), **keys | {"replicates": 3})
    run(code, [entry("noise"), entry("other")], **keys)
    assert_same_rows(folder / "study", folder / "whole")


@needs_r
def test_a_model_samples_from_its_distribution(run):
    def tied(data, x):
        return np.mean(data[:, 0] == data[:, 1])

    rows = run(SHOCK, tied, model=entry("shock", p=0.6), n=4000, replicates=25)["point"]
    exact = 0.6 / (2 - 0.6)  # that the common shock is the largest of the three
    assert rows.estimate.mean() == pytest.approx(exact, abs=4 * (0.25 / 100_000) ** 0.5)


@needs_r
def test_metrics_and_estimands(run):
    code = f"""{SHOCK}{EMPIRICAL}
    off <- function(estimate, model) abs(estimate(c(0.5, 0.5)) - model$stdf(c(0.5, 0.5)))
    truth <- function(model) model$weights["b"] * model[["p"]]
    first <- function(data) data[1, 1]
    is_first <- function(estimate, model, data) estimate == data[1, 1]
    """
    estimators = ["ring_agg", entry("empirical", k=[8, 16])]
    rows = run(code, estimators, metrics=["point", entry("off")])
    np.testing.assert_allclose(rows["off"].value, rows["point"].abs_error)
    keys = {"model": entry("shock", p=0.3), "estimand": entry("truth")}
    rows = run(code, entry("first"), "own", metrics=["point", entry("is_first")], **keys)
    assert set(rows["point"].truth) == {0.6}
    assert set(rows["is_first"].value) == {1}


@needs_r
def test_what_scripts_do_does_no_harm(run, folder):
    (folder / "other.r").write_text("weight <- 5\ng <- function(data, x) weight")
    code = """
    rm(list = ls())
    weight <- 2
    c <- t <- length <- function(...) stop("masked")
    f <- function(data, x) {
      print(data); cat("no end of line"); message("said")
      readLines(file("stdin")); system("echo child")
      sink(tempfile()); closeAllConnections(); sink(tempfile())
      warning("no convergence")
      weight
    }"""
    with pytest.warns(UserWarning, match="est.R, line 9.*no convergence"):
        rows = run(code, [entry("f"), {"function": "other.r:g"}])["point"]
    assert rows.estimate.tolist() == [2, 5] * 4


@needs_r
@pytest.mark.parametrize(
    ("action", "said"),
    [
        ('stop("no root")', "no root (est.R, line 3)"),
        ("quit(status = 3)", "R quit with status 3"),
        ("tools::pskill(Sys.getpid(), 11)", "R crashed: caught segfault"),
        ("tools::pskill(Sys.getpid(), 9)", "R crashed: Killed"),
        ("(again <- function() again())()", "RError"),
    ],
)
def test_a_failure_costs_one_replicate(action, said, run, folder):
    (folder / "est.R").write_text(SHOCK)
    keys = {"model": entry("shock", p=0.3), "metrics": ["point", "l1"]}
    odd = sample_of(load_study(BASE | keys), None, None, 2)[0, 0]
    code = f"""
    f <- function(data, x) {{
      if (abs(data[1, 1] - {odd}) < 1e-9) {action}
      x[, 1]
    }}
    fit <- function(data) {{ shift <- runif(1); function(x) shift + x[, 1] }}
    {SHOCK}"""
    clean = run(code, entry("fit"), "clean", **keys)
    for metric, rows in run(code, [entry("fit"), entry("f")], fails=True, **keys).items():
        (failed,) = rows[rows.error.notna()].itertuples()
        assert (failed.replicate, failed.estimator) == (2, "f")
        assert said in failed.error
        others = rows[rows.estimator == "fit"].select_dtypes("number")
        np.testing.assert_array_equal(others, clean[metric].select_dtypes("number"))


@needs_r
@pytest.mark.parametrize(
    ("code", "said"),
    [
        ("f <- function(data, x) {\n1 +* 2 }", "est.R:2:4"),
        ("\nlibrary(nowhere)", "cannot load est.R, line 2: there is no package called"),
        ("quit()", "cannot load est.R: R quit"),
        ("ff <- function(data, x) 1", "did you mean 'ff'"),
        ("f <- function(data, x, k, a.b = 2) 1", "f(data, x, k, a.b = 2) cannot be called as"),
        ("f <- function(data, x, rng) 1", "gets no `rng`"),
    ],
)
def test_a_mistake_is_refused_at_the_check(code, said, folder):
    (folder / "est.R").write_text(code)
    with pytest.raises(stdfsim.InputError) as caught:
        load_study(BASE | {"estimators": entry("f")})
    assert said in str(caught.value)


@needs_r
def test_sourced_files_are_watched_and_travel(folder):
    files = {
        "my est.R": 'source(file.path("R", "a.R"), chdir = TRUE)\n'
        'f <- function(data, x) { source("late one.R", local = TRUE); b + late }',
        "R/a.R": 'source("b.R")',
        "R/b.R": "b <- 2",
        "late one.R": "late <- x[, 1]",
    }
    (code := folder / "our code/R").mkdir(parents=True)
    for name, text in files.items():
        (code.parent / name).write_text(text)
    study = load_study(BASE | {"estimators": {"function": "our code/my est.R:f"}})
    assert set(study.definitions["estimators"]["f"]["code"]) == {f"our code/{f}" for f in files}
    shutil.rmtree(code.parent)
    computer = Computer(pickle.loads(pickle.dumps(study)))
    result = computer.compute(Task(0, range(1), {"point": ("f",)}))
    assert Part(folder, result.parts["point"]).read()["estimate"].to_pylist() == [2.5]


LOGGING = """
f <- function(data, x, stuck) {
  cat(Sys.getpid(), tempdir(), "\\n", file = "calls", append = TRUE)
  if (length(readLines("calls")) == stuck) repeat {}
  if (stuck < 0) stop("no root")
  1
}
"""


def logging_study(folder, stuck, more=""):
    (folder / "est.R").write_text(LOGGING)
    (folder / "s.yaml").write_text(
        f"model: cauchy\nn: 30\nN: 20\nmetrics: point\n{more}\n"
        f"estimators: {{function: est.R:f, stuck: {stuck}}}"
    )


def calls(folder):
    text = (folder / "calls").read_text() if (folder / "calls").exists() else ""
    return [tuple(line.split()) for line in text.splitlines()]


def soon(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_gone(pid, temporary):
    with suppress(psutil.NoSuchProcess):
        if psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE:
            return False
    return not os.path.lexists(temporary)


@needs_r
def test_one_r_serves_a_worker_until_a_timeout(cli, folder):
    logging_study(folder, 10, "timeout: 3")
    assert "ran past the timeout" in cli("run", "s.yaml", "--jobs", 1, status=1).stderr
    rows = pd.read_parquet(folder / "results/s/point")
    assert (len(rows), rows.error.count()) == (20, 1)
    assert len(set(calls(folder))) == 2
    soon(lambda: all(is_gone(*call) for call in set(calls(folder))))
    (folder / "est.R").write_text(LOGGING.replace("  1\n", "  2\n"))
    assert "est.R has changed" in cli("run", "s.yaml", status=2).stderr


@needs_r
@pytest.mark.parametrize("victim", ["run", "worker"])
def test_a_busy_r_is_not_left_behind(victim, folder):
    logging_study(folder, 1)
    command = [sys.executable, "-m", "stdfsim", "run", "s.yaml", "--jobs", "1"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
        try:
            soon(lambda: calls(folder))
            pid, temporary = calls(folder)[0]
            os.kill(run.pid if victim == "run" else psutil.Process(int(pid)).ppid(), signal.SIGKILL)
            soon(lambda: is_gone(pid, temporary))
        finally:
            run.kill()


@needs_r
def test_replay_shows_where_r_failed(folder):
    logging_study(folder, -1)
    command = [sys.executable, "-m", "stdfsim", "replay", "s.yaml", "--replicate", "3"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1
    assert "no root" in done.stderr
    assert "est.R, line 5" in done.stderr
