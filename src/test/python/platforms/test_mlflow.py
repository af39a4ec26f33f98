"""An exported model behind MLflow."""

import json
import urllib.request
from contextlib import suppress

import numpy as np

from support import ROOT, background, free_port, run, wait_for
from support.exports import assert_near, in_java, sample, saved


def test_mlflow_serves_it_without_spark_or_java(spark, tmp_path):
    environment = ROOT / "target/venvs/mlflow"
    examples = ROOT / "src/examples"
    run("python3", "-m", "venv", environment)
    run(
        environment / "bin/pip",
        "install",
        "-q",
        "--no-compile",
        "-r",
        examples / "requirements.txt",
    )
    model, rows = saved("hadamard"), sample(36)
    model.export(tmp_path / "model.npz")
    tools = tmp_path / "tools"
    tools.mkdir()
    (tools / "bash").symlink_to("/bin/bash")
    settings = {
        "PATH": f"{environment / 'bin'}:{tools}",
        "JAVA_HOME": "",
        "MLFLOW_TRACKING_URI": f"sqlite:///{tmp_path}/mlflow.db",
        "PYTHONPATH": "",
    }
    logged = run(
        *(environment / "bin/python", examples / "python/log_to_mlflow.py", "model.npz"),
        cwd=tmp_path,
        env={**settings, "PYTHONPATH": str(ROOT / "src/main/python")},
    )
    (tmp_path / "model.npz").unlink()

    port, log = free_port(), tmp_path / "server.log"
    serve = [environment / "bin/mlflow", "models", "serve", "-m", logged.stdout.split()[-1]]
    request = urllib.request.Request(
        f"http://127.0.0.1:{port}/invocations",
        json.dumps({"inputs": [*rows[:-1].tolist(), [0] * 36]}).encode(),
        {"Content-Type": "application/json"},
    )
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def is_up():
        with suppress(OSError), direct.open(f"http://127.0.0.1:{port}/ping"):
            return True

    options = ["--env-manager", "local", "--host", "127.0.0.1", "--port", port]
    with background([*serve, *options], log, settings) as server:
        wait_for(is_up, server, log)
        with direct.open(request) as response:
            assert_near(np.array(json.load(response)["predictions"]), in_java(model, rows))
