package lowdim.internal.core.linalg;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FingerprintTest {
  @Test
  void storageAndTheSignOfZeroDoNotChangeIt() {
    Point dense = Point.dense(new double[] {0, 0.1, -0.0, 7});
    Point sparse = Point.sparse(4, new int[] {1, 3}, new double[] {0.1, 7});

    assertThat(dense.fingerprint()).isEqualTo(sparse.fingerprint());
    assertThat(dense.quickHash(5)).isEqualTo(sparse.quickHash(5)).isNotEqualTo(dense.quickHash(6));
  }

  @Test
  void eachHalfTellsApartAllRowsOfFewValues() {
    double[] values = {0, 1, -1, 2};
    // Random halves of 64 bits would collide among 4^8 rows once in 10^10 runs.
    var prints =
        IntStream.range(0, 1 << 16)
            .mapToObj(row -> IntStream.range(0, 8).mapToDouble(j -> values[(row >> (2 * j)) & 3]))
            .map(row -> Point.dense(row.toArray()).fingerprint())
            .toList();

    assertThat(prints.stream().map(it -> it.getMostSignificantBits()).distinct().count())
        .isEqualTo(1 << 16);
    assertThat(prints.stream().map(it -> it.getLeastSignificantBits()).distinct().count())
        .isEqualTo(1 << 16);
  }
}
