package lowdim.sql;

import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.ml.serving.Chain;
import org.apache.spark.sql.api.java.UDF2;

/**
 * {@code lowdim_encode(vector, model)} gives the binary code that a saved quantizer gives, or a
 * pipeline that ends in one.
 */
public final class Encode implements UDF2<Object, Object, byte[]> {
  private static final long serialVersionUID = 1L;
  static final String NAME = "lowdim_encode";

  private final ModelFolders folders;

  public Encode() {
    this(new ModelFolders(null));
  }

  Encode(ModelFolders folders) {
    this.folders = folders;
  }

  @Override
  public byte[] call(Object vector, Object model) {
    if (vector == null || model == null) {
      return null;
    }
    return Arguments.of(NAME, () -> folders.apply(model, chain -> apply(vector, chain)));
  }

  private static byte[] apply(Object vector, Chain model) {
    Quantizer quantizer = Arguments.quantizer(model);
    RowBlock row =
        Arguments.finite(
            "vector", model.beforeQuantizer(Arguments.row("vector", vector, model.inputs())));
    return Arguments.finite("vector", quantizer.encode(VectorOps.active(), row)[0]);
  }
}
