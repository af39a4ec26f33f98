package lowdim.classification;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.zip.GZIPInputStream;
import lowdim.testing.Images;
import lowdim.testing.Labelled;
import lowdim.testing.LocalSpark;
import lowdim.testing.RealData;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;

/**
 * The default fit on unscaled public data. The minima come from another method: a primal-dual
 * interior point solver for the quadratic program, in NumPy and SciPy, run to a relative duality
 * gap of 1e-6.
 */
class LinearSVMRealDataTest {
  /** The default tol, and 1e-5 for the minima's own gap and rounding. */
  private static final double PERCENT = 100 * (1e-4 + 1e-5);

  @Test
  void wordCounts() {
    String file = RealData.path("basehock.libsvm.gz").toString();
    assertMinima(LocalSpark.session().read().format("libsvm").load(file), 6.560658e-4);
  }

  @Test
  void massSpectra() throws IOException {
    Path file = RealData.path("arcene.csv.gz");
    try (BufferedReader text =
        new BufferedReader(
            new InputStreamReader(
                new GZIPInputStream(Files.newInputStream(file)), StandardCharsets.UTF_8))) {
      List<double[]> lines =
          text.lines()
              .skip(1)
              .map(
                  line -> Arrays.stream(line.split(",")).mapToDouble(Double::parseDouble).toArray())
              .toList();
      double[][] x =
          lines.stream().map(l -> Arrays.copyOfRange(l, 1, l.length)).toArray(double[][]::new);
      double[] y = lines.stream().mapToDouble(line -> line[0]).toArray();
      assertMinima(Labelled.table(x, y), 5.605227e-10);
    }
  }

  @Test
  void pixels() throws IOException {

    assertMinima(
        Images.read("mnist/t10k", 2000).table(0, 2000),
        new double[] {
          7.381983e-9, 7.312125e-9, 5.294106e-8, 4.753344e-8, 3.095312e-8,
          5.856907e-8, 1.426410e-8, 5.065456e-8, 2.327294e-7, 1.845453e-7
        });
  }

  private static void assertMinima(Dataset<Row> table, double... minima) {
    LinearSVMModel model = new LinearSVM().fit(table);
    List<Row> rows = table.select("features", "label").collectAsList();
    double[] objectives =
        ExactSvm.objectives(
            model,
            rows.stream().map(row -> row.<Vector>getAs(0)).toArray(Vector[]::new),
            rows.stream().mapToDouble(row -> row.getDouble(1)).toArray());
    assertThat(objectives).hasSameSizeAs(minima);
    for (int c = 0; c < minima.length; c++) {
      assertThat(objectives[c]).isCloseTo(minima[c], withinPercentage(PERCENT));
    }
    assertThat(model.converged()).isTrue();
  }
}
