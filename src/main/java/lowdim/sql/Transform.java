package lowdim.sql;

import lowdim.internal.BadInputException;
import lowdim.internal.ml.serving.Chain;
import org.apache.spark.sql.api.java.UDF2;

/**
 * {@code lowdim_transform(vector, model)} applies the projection, or the pipeline of them, that is
 * saved in the folder {@code model}. The result is bit for bit what the model's own {@code
 * transform} gives with the output type {@code array<float>}.
 */
public final class Transform implements UDF2<Object, Object, float[]> {
  private static final long serialVersionUID = 1L;
  static final String NAME = "lowdim_transform";

  private final ModelFolders folders;

  public Transform() {
    this(new ModelFolders(null));
  }

  Transform(ModelFolders folders) {
    this.folders = folders;
  }

  @Override
  public float[] call(Object vector, Object model) {
    if (vector == null || model == null) {
      return null;
    }
    return Arguments.of(NAME, () -> folders.apply(model, chain -> apply(vector, chain)));
  }

  private static float[] apply(Object vector, Chain model) {
    if (model.quantizer() != null) {
      throw new BadInputException("The model makes codes. Call " + Encode.NAME + " instead.");
    }
    return Arguments.finite(
        "vector", model.project(Arguments.row("vector", vector, model.inputs())));
  }
}
