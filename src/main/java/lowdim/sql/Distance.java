package lowdim.sql;

import lowdim.internal.core.codes.LookupTable;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.core.search.CodeSpace;
import lowdim.internal.ml.columns.CodeColumn;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.serving.Chain;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.api.java.UDF3;

/**
 * {@code lowdim_distance(query, code, model)} estimates the distance from a vector to an encoded
 * row, as a search of the codes does. It refuses the code of another model.
 */
public final class Distance implements UDF3<Object, Object, Object, Double> {
  private static final long serialVersionUID = 1L;
  static final String NAME = "lowdim_distance";

  private record Asked(Chain model, Vector query) {}

  /** A query costs as much to prepare as many codes to score, and a join repeats each query. */
  private static final Recent<Asked, LookupTable> PROBES = new Recent<>(1024);

  private final ModelFolders folders;

  public Distance() {
    this(new ModelFolders(null));
  }

  Distance(ModelFolders folders) {
    this.folders = folders;
  }

  @Override
  public Double call(Object query, Object code, Object model) {
    if (query == null || code == null || model == null) {
      return null;
    }
    return Arguments.of(NAME, () -> folders.apply(model, chain -> apply(query, code, chain)));
  }

  private static Double apply(Object query, Object code, Chain model) {
    Quantizer quantizer = Arguments.quantizer(model);
    if (!(code instanceof byte[])) {
      throw Arguments.wrong("code", code, "a binary code of this model");
    }
    byte[] checked = new CodeColumn("code", quantizer.layout()).read(code);
    RowBlock row = Arguments.row("query", query, model.inputs());
    CodeSpace space = new CodeSpace(quantizer);
    LookupTable probe =
        PROBES.get(
            new Asked(model, FeatureColumn.vector(row.point(0))),
            () -> space.probe(Arguments.finite("query", model.beforeQuantizer(row)).point(0)));
    return space.distance(probe, checked);
  }
}
