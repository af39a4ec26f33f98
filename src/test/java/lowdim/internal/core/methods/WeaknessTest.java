package lowdim.internal.core.methods;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Collections;
import java.util.List;
import java.util.Optional;
import lowdim.internal.core.linalg.Differences;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.SampleProfile;
import lowdim.internal.core.maps.Shape;
import lowdim.internal.core.maps.Sparsity;
import lowdim.testing.SampleRows;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WeaknessTest {
  private static Optional<String> warning(String method, int k, List<Point> rows) {
    return Methods.linear(method).warning(k, Sparsity.DEFAULT, rows);
  }

  @ParameterizedTest
  @ValueSource(strings = {"subspace", "very-sparse", "stratified"})
  void methodsThatSkipFeaturesAreFlaggedOnSparseAndSpikyRowsAlone(String method) {
    assertThat(warning(method, 50, SampleRows.sparse(30, 5000, 10)).orElseThrow())
        .startsWith(method + " does not suit")
        .contains("0.2% of the values", "Use sparse-sign");
    assertThat(warning(method, 50, SampleRows.spikyPair(1000)).orElseThrow())
        .contains("differences reaches 1,000");
    assertThat(warning(method, 50, SampleRows.flat(30, 1000))).isEmpty();
  }

  @Test
  void nothingIsFlaggedWithoutCause() {
    List<Point> sparse = SampleRows.sparse(30, 5000, 10);
    assertThat(warning("sparse-sign", 50, sparse)).isEmpty();
    assertThat(warning("subspace", 5000, sparse)).isEmpty();
    assertThat(Methods.linear("very-sparse").warning(50, new Sparsity(0.3, 8), sparse)).isEmpty();
    assertThat(warning("subspace", 50, List.of())).isEmpty();
    assertThat(warning("subspace", 50, Collections.nCopies(5, sparse.get(0)))).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"subspace", "very-sparse"})
  void thePredictedDistortionIsThatOfRealDraws(String method) {
    int d = 400;
    int k = 100;
    int draws = 2000;
    List<Point> pair = SampleRows.sparse(2, d, 10);
    Point difference = Differences.of(pair.get(0), pair.get(1));
    double squares = 0;
    double fourths = 0;
    for (int seed = 0; seed < draws; seed++) {
      Shape shape = new Shape(d, k, seed);
      double[] image = Methods.linear(method).map(shape, Sparsity.DEFAULT).apply(difference);
      double change = Matrices.dot(image, image) / pair.get(0).squaredDistance(pair.get(1)) - 1;
      squares += Math.pow(change, 2) / draws;
      fourths += Math.pow(change, 4) / draws;
    }
    Weakness.Variance variance =
        method.equals("subspace") ? Weakness::ofSampling : Weakness::ofVerySparseSigns;
    double predicted = variance.of(k, Sparsity.DEFAULT, SampleProfile.of(pair, 1)) / k;
    double standardError = Math.sqrt((fourths - squares * squares) / draws);
    assertThat(predicted).isCloseTo(squares, within(4.5 * standardError));
  }
}
