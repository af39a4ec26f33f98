package lowdim.internal.ml.spark;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.core.linalg.Point;
import lowdim.testing.LocalSpark;
import org.apache.spark.api.java.JavaSparkContext;
import org.junit.jupiter.api.Test;

class RowSampleTest {
  private static final int WIDTH = 100_000;

  private static List<Point[]> sample(boolean dense) {
    JavaSparkContext context =
        JavaSparkContext.fromSparkContext(LocalSpark.session().sparkContext());
    return RowSample.take(
        context
            .parallelize(IntStream.range(0, 50).boxed().toList(), 2)
            .map(i -> Point.sparse(WIDTH, new int[] {i}, new double[] {1}))
            .map(row -> new Point[] {dense ? Point.dense(row.toArray()) : row}),
        20,
        1);
  }

  @Test
  void denseRowsOfZerosTakeNoMoreRoomThanSparseOnes() {
    List<Point[]> dense = sample(true);
    List<Point[]> sparse = sample(false);

    assertThat(dense).hasSize(20);
    for (int i = 0; i < dense.size(); i++) {
      assertThat(dense.get(i)[0].squaredDistance(sparse.get(i)[0])).isZero();
      assertThat(dense.get(i)[0].bytes()).isEqualTo(sparse.get(i)[0].bytes());
    }
  }
}
