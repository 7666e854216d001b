"""A real Jupyter kernel, from a dated DataFrame to a return period and a plot."""

import base64
import json

import pytest
from jupyter_client.manager import start_new_kernel

READ = """
import pandas as pd, stdfsim
values = stdfsim.make_model("gaussian", theta=0.5).sample(3000, 0).round(4)
frame = pd.DataFrame(values, pd.date_range("2001-01-01", periods=3000), ["<i>flow", "tide"])
frame.to_csv("days.csv")
fit = stdfsim.fit(frame, decluster="3d")
fit
"""


@pytest.mark.slow
def test_a_notebook_has_the_commands_numbers(cli, tmp_path):
    manager, client = start_new_kernel(cwd=tmp_path)

    def shown(code):
        outputs = []
        reply = client.execute_interactive(code, timeout=250, output_hook=outputs.append)
        assert reply["content"]["status"] == "ok", reply["content"]
        return {
            key: value for each in outputs for key, value in each["content"].get("data", {}).items()
        }

    try:
        page = shown(READ)["text/html"]
        period = shown("float(fit.exceedance({'<i>flow': 3, 'tide': 3}).return_period_years[3])")
        picture = shown("fit.plot()")["image/png"]
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    assert "&lt;i&gt;flow" in page and "<i>" not in page and "<table>" in page
    assert "Warning: " in page
    assert base64.b64decode(picture).startswith(b"\x89PNG")
    done = cli("estimate", "days.csv", "--decluster", "3d", "--exceed", "3", "--format", "json")
    both = json.loads(done.stdout)["exceedance"]["both"]
    assert float(period["text/plain"]) == both["return_period_years"]
