"""The public surface stays what was promised."""

import inspect

import stdfsim


def test_the_public_functions_keep_their_arguments():
    promised = {
        "confidence_interval": ["data", "x", "estimator", "level"],
        "estimate": ["data", "x", "estimator"],
        "make_model": ["name"],
        "run": ["config", "out", "jobs", "replicates", "seed", "overwrite", "scheduler", "shard"],
        "joint_probability": ["data", "p"],
        "read": ["file"],
        "summary": ["folder"],
        "write_report": ["results", "out"],
    }
    assert set(stdfsim.__all__) == {*promised, "DataWarning", "InputError", "RunError"}
    for name, arguments in promised.items():
        assert (
            list(inspect.signature(getattr(stdfsim, name)).parameters)[: len(arguments)]
            == arguments
        )
