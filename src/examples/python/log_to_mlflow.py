"""Logs an exported model to MLflow, and prints its URI.

    python log_to_mlflow.py model.npz
    mlflow models serve -m URI

MLflow stores this file as the model's code, and runs it again in the server. lowdim's Python files
go along, so the server needs neither Spark, Java nor a wheel of lowdim.
"""

import argparse
import shutil
import tempfile
from pathlib import Path
from typing import Any

import mlflow
from mlflow.pyfunc.model import PythonModel

import lowdim.local


class Compressor(PythonModel):
    def load_context(self, context: Any) -> None:
        self.model = lowdim.local.load(context.artifacts["export"])

    # MLflow checks requests against these types, and would refuse a 0 in a list of floats.
    def predict(self, context: Any, model_input: list[Any], params: Any = None) -> list[Any]:
        outputs: list[Any] = self.model.transform(model_input).tolist()
        return outputs


def log(file: str) -> str:
    width = lowdim.local.load(file).n_features_in_
    with tempfile.TemporaryDirectory() as folder, mlflow.start_run():
        code = Path(folder, "lowdim")
        unused = shutil.ignore_patterns("*.jar", "__pycache__")
        shutil.copytree(Path(lowdim.__file__).parent, code, ignore=unused)
        logged = mlflow.pyfunc.log_model(
            name="lowdim",
            python_model=__file__,
            artifacts={"export": file},
            code_paths=[str(code)],
            pip_requirements=["numpy"],
            input_example=[[1.0] * width],
        )
    return str(logged.model_uri)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Logs an exported model to MLflow.")
    parser.add_argument("file", help="the .npz that lowdim exported")
    print(log(parser.parse_args().file))
else:
    mlflow.models.set_model(Compressor())
