package lowdim.classification;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.Arrays;
import java.util.stream.IntStream;
import lowdim.feature.RandomSubspace;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.spark.VaryingFeatures;
import lowdim.testing.ChildJvm;
import lowdim.testing.Labelled;
import lowdim.testing.LocalSpark;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Memory follows the features in use. A bit for each index would take 260 MB in every task. */
class LinearSVMMemoryTest {
  private static final int WIDTH = 2_100_000_000;

  @Test
  @Tag(ChildJvm.TAG)
  void hugeIndicesFitASmallHeapAndKryo() throws IOException, InterruptedException {
    assertThat(ChildJvm.run(LinearSVMMemoryTest.class, "512m"))
        .contains("varying 202", "drawn 3", "sparse 1.0", "empty 0.5", "distributed true");
  }

  public static void main(String[] arguments) {
    System.setProperty("spark.serializer", "org.apache.spark.serializer.KryoSerializer");
    try {
      fit();
    } finally {
      LocalSpark.session().stop();
    }
  }

  private static void fit() {
    Vector[] rows = new Vector[200];
    double[] labels = IntStream.range(0, rows.length).mapToDouble(i -> i % 2).toArray();
    Arrays.setAll(
        rows, i -> Vectors.sparse(WIDTH, new int[] {i % 2, WIDTH - 1 - i}, new double[] {1, 1}));
    Dataset<Row> sparse = Labelled.table(rows, labels);
    System.out.println(
        "sparse " + Labelled.accuracy(new LinearSVM().fit(sparse).transform(sparse)));
    FeatureColumn column = FeatureColumn.of(sparse, "inputCol", "features", OnInvalid.REFUSE);
    System.out.println("varying " + VaryingFeatures.of(sparse, column).length);
    System.out.println(
        "drawn "
            + new RandomSubspace()
                .setK(3)
                .setDropConstant(true)
                .fit(sparse)
                .selectedFeatures()
                .length);

    Vector[] zeros = new Vector[rows.length];
    Arrays.fill(zeros, Vectors.sparse(WIDTH, new int[0], new double[0]));
    Dataset<Row> empty = Labelled.table(zeros, labels);
    System.out.println("empty " + Labelled.accuracy(new LinearSVM().fit(empty).transform(empty)));

    // Too many rows for the driver, so that the sums of each pass travel.
    Dataset<Row> tall =
        LocalSpark.session()
            .range(60_000)
            .selectExpr(
                "sign(sin(id) + 0.1) label", "array(if(id = 1, 1e9, sin(id)), 1d) features");
    System.out.println("distributed " + new LinearSVM().fit(tall).converged());
  }
}
