package lowdim.classification;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.core.linalg.Matrices;
import lowdim.testing.Labelled;
import lowdim.testing.LocalSpark;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The default fit against {@link ExactSvm}, on tables that are hard for floating point. */
@Tag("slow")
class LinearSVMOptimumTest {
  private static final double REG_PARAM = new LinearSVM().getRegParam();

  /** What the default tol promises: objective - minimum <= 1e-4 objective. */
  private static final double PERCENT = 100 * 1e-4 / (1 - 1e-4);

  static final class Table {
    final String name;
    final double[][] x;
    final double[] y;

    Table(String name, double[][] x, double[] y) {
      this.name = name;
      this.x = x;
      this.y = y;
    }

    /** The label is the sign of the first two features' sum, blurred by so much noise. */
    static Table of(String name, int rows, int width, double noise) {
      double[][] x = Labelled.gaussian(rows, width, 1);
      double[][] blur = Labelled.gaussian(rows, 1, 77);
      double[] y = new double[rows];
      Arrays.setAll(y, i -> x[i][0] + x[i][1] + noise * blur[i][0] > 0 ? 1 : 0);
      return new Table(name, x, y);
    }

    Table with(String change, Consumer<double[][]> edit) {
      double[][] copy = Arrays.stream(x).map(double[]::clone).toArray(double[][]::new);
      edit.accept(copy);
      return new Table(name + ", " + change, copy, y);
    }

    Table withEachRow(String change, Consumer<double[]> edit) {
      return with(change, rows -> Arrays.stream(rows).forEach(edit));
    }

    Table times(double unit) {
      return withEachRow("times " + unit, row -> Arrays.setAll(row, j -> unit * row[j]));
    }

    int firstOf(double label) {
      return IntStream.range(0, y.length).filter(i -> y[i] == label).findFirst().orElseThrow();
    }

    Vector[] vectors() {
      return Arrays.stream(x).map(Vectors::dense).toArray(Vector[]::new);
    }

    @Override
    public String toString() {
      return name;
    }
  }

  private static Table overlapping() {
    return Table.of("overlapping", 200, 4, 0.7);
  }

  private static Table separable() {
    return Table.of("separable", 100, 4, 0);
  }

  private static Table wide() {
    return Table.of("wide", 16, 24, 0.7);
  }

  static Stream<Table> hardTables() {
    return Stream.of(overlapping(), separable(), wide()).flatMap(LinearSVMOptimumTest::variants);
  }

  private static Stream<Table> variants(Table table) {
    int positive = table.firstOf(1);
    int negative = table.firstOf(0);
    return Stream.of(
        table,
        table.times(1e-9),
        table.times(1e-3),
        table.times(1e4),
        table.times(1e12),
        table.withEachRow(
            "units from 1e-6 to 1e12",
            row -> Arrays.setAll(row, j -> row[j] * Math.pow(1e6, (j + 1) % 4 - 1))),
        table.withEachRow("one unit of 1e10", row -> row[2] *= 1e10),
        table.withEachRow("one offset of 1e15", row -> row[0] += 1e15),
        table.withEachRow("offsets of 1e9", row -> Arrays.setAll(row, j -> row[j] + 1e9)),
        table.withEachRow("a repeated feature", row -> row[3] = row[0]).times(1e6),
        table.with("an outlier on its side", x -> x[positive][0] = 1e9),
        table.with("an outlier on the wrong side", x -> x[negative][0] = 1e9),
        table.with("an outlier of 1e15", x -> x[positive][0] = 1e15),
        table.with("outliers on both sides", x -> x[positive][0] = x[negative][0] = 999_999_999),
        table.with("a row of outliers", x -> Arrays.fill(x[negative], 999_999_999)),
        table.with("a row on both sides", x -> x[negative] = x[positive]).times(1e3));
  }

  static Stream<Table> extremeTables() {
    return Stream.of(overlapping(), separable())
        .flatMap(
            table ->
                Stream.of(
                    table.with("1e30 on its side", x -> x[table.firstOf(1)][0] = 1e30),
                    table.with("1e30 on the wrong side", x -> x[table.firstOf(0)][0] = 1e30),
                    table.with("a row of 1e20", x -> Arrays.fill(x[table.firstOf(1)], 1e20)),
                    table.withEachRow(
                        "the signal in a difference",
                        row -> {
                          row[0] += 1e9 * row[2];
                          row[2] *= 1e9;
                        })));
  }

  private static void assertOptimal(LinearSVMModel model, Vector[] rows, double[] y, double least) {
    assertThat(ExactSvm.objectives(model, rows, y)[0]).isCloseTo(least, withinPercentage(PERCENT));
    assertThat(model.converged()).isTrue();
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("hardTables")
  void convergesToTheMinimum(Table table) {
    LinearSVMModel model = new LinearSVM().fit(Labelled.table(table.x, table.y));
    assertOptimal(
        model, table.vectors(), table.y, ExactSvm.minimum(table.x, table.y, 1, REG_PARAM));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("extremeTables")
  void neverClaimsAMinimumThatItMissed(Table table) {
    LinearSVMModel model = new LinearSVM().fit(Labelled.table(table.x, table.y));
    double least = ExactSvm.minimum(table.x, table.y, 1, REG_PARAM);
    double objective = ExactSvm.objectives(model, table.vectors(), table.y)[0];
    assertThat(model.converged() && objective > least * (1 + PERCENT / 100))
        .as("converged at %s, but the minimum is %s", objective, least)
        .isFalse();
  }

  @Test
  void oneHugeCellDoesNotSpoilThePredictions() {
    Dataset<Row> table =
        LocalSpark.session()
            .range(2000)
            .selectExpr(
                "if(sin(id) > 0, 1, 0) label",
                "array(if(id = 1, 999999999d, sin(id)), cos(3 * id)) features");
    LinearSVMModel model = new LinearSVM().fit(table);
    // The row with sin(0) = 0 lies on the boundary.
    assertThat(model.transform(table).where("prediction = label").count()).isBetween(1999L, 2000L);
    assertThat(model.converged()).isTrue();
  }

  /**
   * Repeating the rows leaves the minimum as it is, and so does spreading each feature over k
   * copies of 1/sqrt(k) its size. The shapes reach every kind of step, on the driver and in jobs.
   */
  @ParameterizedTest
  @CsvSource({"0.7, 40, 20", "0.7, 20, 520", "0, 11, 520"})
  void convergesOnLargeTablesWithAnOutlier(double noise, int repeats, int copies) {
    Table plain = Table.of("plain", 200, 4, noise);
    Table small = plain.with("an outlier", x -> x[plain.firstOf(1)][0] = 1e9);
    Vector[] distinct = spread(small.x, copies);
    Vector[] rows = new Vector[repeats * distinct.length];
    double[] y = new double[rows.length];
    Arrays.setAll(rows, i -> distinct[i % distinct.length]);
    Arrays.setAll(y, i -> small.y[i % distinct.length]);
    LinearSVMModel model = new LinearSVM().fit(Labelled.table(rows, y));
    assertOptimal(model, distinct, small.y, ExactSvm.minimum(small.x, small.y, 1, REG_PARAM));
  }

  /** At 2,000 features only two classes share a pass. */
  @Test
  void classesThatTakeTurnsEachReachTheirMinimum() {
    double[][] x = Labelled.gaussian(60, 4, 1);
    double[] y = Arrays.stream(x).mapToDouble(Matrices::argmax).toArray();
    Vector[] rows = spread(x, 500);
    LinearSVMModel model = new LinearSVM().fit(Labelled.table(rows, y));
    double[] objectives = ExactSvm.objectives(model, rows, y);
    for (int c = 0; c < 4; c++) {
      assertThat(objectives[c])
          .isCloseTo(ExactSvm.minimum(x, y, c, REG_PARAM), withinPercentage(PERCENT));
    }
    assertThat(model.converged()).isTrue();
  }

  private static Vector[] spread(double[][] x, int copies) {
    Vector[] rows = new Vector[x.length];
    for (int i = 0; i < x.length; i++) {
      double[] row = x[i];
      double[] values = new double[row.length * copies];
      Arrays.setAll(values, j -> row[j / copies] / Math.sqrt(copies));
      rows[i] = Vectors.dense(values);
    }
    return rows;
  }

  @ParameterizedTest
  @ValueSource(ints = {12, 200})
  void convergesOnSparseRowsWithATimestamp(int count) {
    Table table = Table.of("sparse", count, 17, 2);
    for (int i = 0; i < count; i++) {
      table.x[i][0] = 1.7e12 + 1e5 * (table.x[i][0] + table.x[i][1]);
      Arrays.fill(table.x[i], 1, 17, 0);
      table.x[i][1 + i % 16] = 1;
    }
    Vector[] rows = Arrays.stream(table.vectors()).map(Vector::toSparse).toArray(Vector[]::new);
    LinearSVMModel model = new LinearSVM().fit(Labelled.table(rows, table.y));
    assertOptimal(model, rows, table.y, ExactSvm.minimum(table.x, table.y, 1, REG_PARAM));
  }

  @ParameterizedTest
  @ValueSource(doubles = {1e-12, 1, 1e12})
  void withoutAPenaltyTheUnitDoesNotMatter(double unit) {
    Table table = overlapping().times(unit);
    LinearSVMModel model = new LinearSVM().setRegParam(0).fit(Labelled.table(table.x, table.y));
    assertOptimal(model, table.vectors(), table.y, ExactSvm.minimum(table.x, table.y, 1, 0));
  }

  @Test
  void withoutAPenaltyASeparableTableHasNoLoss() {
    for (Table table : new Table[] {separable(), wide()}) {
      LinearSVMModel model = new LinearSVM().setRegParam(0).fit(Labelled.table(table.x, table.y));
      assertThat(ExactSvm.objectives(model, table.vectors(), table.y)).containsExactly(0);
      assertThat(model.converged()).isTrue();
    }
  }
}
