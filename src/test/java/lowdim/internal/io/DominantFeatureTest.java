package lowdim.internal.io;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import lowdim.internal.io.scan.Layout;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.testing.LocalSpark;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.assertj.core.data.Offset;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DominantFeatureTest {
  private static List<Vector> rows(int seed, int width, Consumer<double[][]> change) {
    double[][] matrix = Folder.matrix(new Random(seed), 40, width, 0.5);
    change.accept(matrix);
    return Arrays.stream(matrix).map(row -> Vectors.dense(row).compressed()).toList();
  }

  @Test
  void theShareIsThatOfTheSquaredDistance() {
    // Row i has i times 1e200 and a unit vector of its own, so rows s apart give s² / (s² + 0.02).
    List<Vector> rows =
        IntStream.range(0, 4)
            .mapToObj(i -> Vectors.sparse(9, new int[] {i, 8}, new double[] {1e199, i * 1e200}))
            .toList();

    DominantFeature found = DominantFeature.among(rows).orElseThrow();

    assertThat(found.indices()).containsExactly(8);
    assertThat(found.share())
        .isCloseTo((3 / 1.02 + 2 * 4 / 4.02 + 9 / 9.02) / 6, Offset.offset(1e-12));
  }

  @Test
  void onlyAFeatureThatDecidesMostPairsCounts() {
    for (int seed = 0; seed < 50; seed++) {
      Random random = new Random(~seed);
      int width = 2 + seed;
      int stray = random.nextInt(width);

      assertThat(DominantFeature.among(rows(seed, width, matrix -> {}))).isEmpty();
      assertThat(DominantFeature.among(rows(seed, width, matrix -> matrix[3][stray] = 1e9)))
          .isEmpty();
      assertThat(
              DominantFeature.among(
                  rows(
                      seed,
                      width,
                      matrix -> Arrays.stream(matrix).forEach(row -> row[stray] += 1e9))))
          .isEmpty();
      assertThat(
              DominantFeature.among(
                  rows(
                      seed,
                      width,
                      matrix ->
                          Arrays.stream(matrix)
                              .forEach(row -> row[stray] = random.nextInt(100_000)))))
          .map(DominantFeature::indices)
          .contains(List.of(stray));
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {100_000, 100_000_000})
  void twoIdsAreBothNamedHoweverTheyCompare(int products) {
    Random random = new Random(2);
    List<Vector> rows =
        rows(
            1,
            6,
            matrix ->
                Arrays.stream(matrix)
                    .forEach(
                        row -> {
                          row[0] = random.nextInt(products);
                          row[4] = random.nextInt(100_000);
                        }));

    assertThat(
            DominantFeature.among(rows)
                .orElseThrow()
                .warning(Layout.ofWidth(6), List.of("sku", "a", "b", "c", "zip", "d")))
        .startsWith("column 'sku' and column 'zip' alone make up");
  }

  @Test
  void aCounterThatShowsOnlyAcrossTheWholeFileIsNamed(@TempDir Path root) {
    Random random = new Random(1);
    String text =
        IntStream.range(0, 20_000)
            .mapToObj(i -> random.nextInt(200) + "," + i + "," + random.nextInt(200) + "\n")
            .collect(Collectors.joining("", "a,serial,b\n", ""));
    String csv = new Folder(root).text("a.csv", text).toString();
    String parquet = root.resolve("b").toString();
    LocalSpark.session()
        .read()
        .option("header", true)
        .schema("a int, serial int, b int")
        .csv(csv)
        .write()
        .parquet(parquet);

    for (String path : List.of(csv, parquet)) {
      List<String> notices = new ArrayList<>();
      Input input = Input.read(LocalSpark.session(), path, new ReadOptions(), notices::add);
      assertThat(input.rows().collectAsList()).hasSize(20_000);
      input.report();

      assertThat(notices)
          .last()
          .asString()
          .startsWith("Warning: ")
          .contains("column 'serial' alone", "--keep");
    }
  }
}
