package lowdim.internal.core.search;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.core.linalg.Point;
import lowdim.testing.Clusters;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SegmentsTest {
  @ParameterizedTest
  @ValueSource(strings = {"plain", "sparse", "far apart", "copies", "huge"})
  void aQueryGetsTheNearestRowsOfItsSegmentsAndNoOthers(String kind) {
    int[] starts = {0, 1, 40, 700, 1300};
    double[][] rows = Clusters.rows(1300, 13, 1);
    for (int r = 0; r < rows.length; r++) {
      switch (kind) {
        case "sparse" -> rows[r] = Arrays.copyOf(rows[r], 200);
        case "far apart" -> rows[r][0] += r % 3 * 1e7;
        case "copies" -> rows[r] = rows[r % 4];
        case "huge" -> rows[r][1] *= r % 10 == 0 ? 1e30 : 1;
        default -> {}
      }
    }
    Point[] points =
        Arrays.stream(rows)
            .map(Point::dense)
            .map(row -> kind.equals("sparse") ? row.withoutZeros() : row)
            .toArray(Point[]::new);
    List<List<Tagged<Point>>> segments =
        IntStream.range(0, 4)
            .mapToObj(
                s ->
                    IntStream.range(starts[s], starts[s + 1])
                        .mapToObj(r -> new Tagged<Point>(r, points[r]))
                        .toList())
            .toList();
    // Query q is row q, and its bits name its segments.
    Point[] queries = Arrays.copyOf(points, 210);
    List<Segments.Visit> visits =
        IntStream.range(0, 4)
            .mapToObj(
                s ->
                    new Segments.Visit(
                        s,
                        IntStream.range(0, queries.length)
                            .filter(q -> ((q >> s) & 1) == 1)
                            .boxed()
                            .toList()))
            .toList();
    Nearest[] lists = Nearest.array(queries.length, 7, Double.POSITIVE_INFINITY);

    Segments.of(segments, Metric.EUCLIDEAN).search(queries, lists, visits);

    for (int q = 0; q < queries.length; q++) {
      int bits = q;
      assertThat(lists[q].sorted().stream().map(Nearest.Neighbor::tag).toList())
          .isEqualTo(
              Clusters.nearest(
                  rows[q],
                  rows,
                  7,
                  r ->
                      IntStream.range(0, 4)
                          .anyMatch(
                              s -> ((bits >> s) & 1) == 1 && r >= starts[s] && r < starts[s + 1])));
    }
  }
}
