package lowdim.bench;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import lowdim.feature.RandomProjection;
import lowdim.feature.RandomProjectionModel;
import lowdim.feature.RandomSubspace;
import lowdim.feature.RandomSubspaceModel;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.stage.ProjectionModel;
import org.apache.spark.ml.feature.PCAModel;
import org.apache.spark.ml.feature.VectorSlicer;
import org.apache.spark.ml.linalg.DenseMatrix;
import org.apache.spark.ml.linalg.DenseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;

/** The linear maps beside MLlib's stages. */
final class Projections {
  private static final int NARROW_ROWS = 120_000;
  private static final int WIDE_ROWS = 30_000;

  private Projections() {}

  static void gaussian(Trial trial) {
    againstPca(trial, NARROW_ROWS, 784, 128, List.of("gaussian"));
    againstPca(trial, WIDE_ROWS, 3072, 256, List.of("gaussian"));
    // The matrix of such rows is not sent, but drawn on the executors.
    againstPca(trial, 1_920, 32_768, 512, List.of("gaussian"));
  }

  static void fastMaps(Trial trial) {
    againstPca(trial, WIDE_ROWS, 3072, 256, List.of("hadamard", "sparse-sign"));
  }

  /** PCAModel gets the matrix of {@code gaussian}, so that it does the same multiplication. */
  private static void againstPca(Trial trial, int count, int d, int k, List<String> methods) {
    Dataset<Row> rows = trial.cached(trial.normal(count, d));
    Map<String, Runnable> sides = new HashMap<>();
    RandomProjection stage = new RandomProjection().setMethod("gaussian").setK(k);
    double[][] gaussian = matrix(stage.fit(rows), d);
    PCAModel peer = pca(gaussian, rows);
    sides.put("pca " + d, Trial.projecting(peer, rows));
    trial.note("gaussian error", Checks.keepsLength(peer, rows));
    for (String method : methods) {
      RandomProjectionModel model = stage.setMethod(method).fit(rows);
      double[][] weights = method.equals("gaussian") ? gaussian : matrix(model, d);
      Checks.multiplies(model, rows, weights);
      trial.note(method + " error", Checks.keepsLength(model, rows));
      sides.put(method + " " + d, Trial.projecting(model, rows));
      if (!method.equals("gaussian")) {
        continue;
      }
      RandomProjectionModel blocked = model.copy(ParamMap.empty()).setBlocks(true);
      Checks.multiplies(blocked, rows, weights);
      sides.put(method + " " + d + " blocks", Trial.projecting(blocked, rows));
      RandomProjectionModel single = blocked.copy(ParamMap.empty()).setOutputType("array<float>");
      Checks.multiplies(single, rows, weights);
      sides.put(method + " " + d + " single", Trial.projecting(single, rows));
    }
    trial.race(sides);
    trial.note("rows " + d, count);
    rows.unpersist(true);
  }

  private static double[][] matrix(ProjectionModel<?> model, int d) {
    return IntStream.range(0, d)
        .mapToObj(j -> model.project(Vectors.sparse(d, new int[] {j}, new double[] {1})).toArray())
        .toArray(double[][]::new);
  }

  private static PCAModel pca(double[][] weights, Dataset<Row> rows) {
    int k = weights[0].length;
    DenseMatrix components =
        new DenseMatrix(weights.length, k, Matrices.flatten(Matrices.transpose(weights)));
    PCAModel model =
        new PCAModel("pca", components, new DenseVector(new double[k]))
            .setInputCol("features")
            .setOutputCol("projected");
    model.set(model.k(), k);
    Checks.multiplies(model, rows, weights);
    return model;
  }

  static void subspace(Trial trial) {
    subspace(trial, NARROW_ROWS, 784, 128);
    subspace(trial, WIDE_ROWS, 3072, 256);
  }

  private static void subspace(Trial trial, int count, int d, int k) {
    Dataset<Row> rows = trial.cached(trial.normal(count, d));
    RandomSubspaceModel model = new RandomSubspace().setK(k).setRescale(false).fit(rows);
    VectorSlicer slicer =
        new VectorSlicer()
            .setIndices(model.selectedFeatures())
            .setInputCol("features")
            .setOutputCol("projected");
    double[][] weights = new double[d][k];
    IntStream.range(0, k).forEach(t -> weights[slicer.getIndices()[t]][t] = 1);
    Checks.multiplies(model, rows, weights);
    Checks.multiplies(slicer, rows, weights);
    trial.race(
        Map.of(
            "subspace " + d,
            Trial.projecting(model, rows),
            "slicer " + d,
            Trial.projecting(slicer, rows)));
    trial.note("rows " + d, count);
    rows.unpersist(true);
  }

  /** Each shared row holds its indices, and then its values. */
  static void sparse(Trial trial) {
    int d = 1 << 20;
    UDF1<Vector, Vector> unpack =
        packed -> {
          double[] both = packed.toArray();
          int[] indices =
              Arrays.stream(both, 0, both.length / 2).mapToInt(index -> (int) index).toArray();
          return Vectors.sparse(d, indices, Arrays.copyOfRange(both, indices.length, both.length));
        };
    Column features = functions.udf(unpack, Columns.VECTOR).apply(functions.col("features"));
    Dataset<Row> rows = trial.cached(trial.shared("sparse").select(features.as("features")));
    RandomProjectionModel model = new RandomProjection().setK(256).fit(rows);
    Checks.keepsLength(model, rows);
    trial.race(Map.of("project", Trial.projecting(model, rows)));
    trial.note("method", model.getMethod());
  }
}
