package lowdim.internal.ml.duplicates;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import lowdim.testing.Clusters;
import lowdim.testing.LocalSpark;
import org.apache.spark.api.java.JavaSparkContext;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import scala.Tuple2;

class ComponentsTest {
  private static final int NODES = 400;

  /** Below the number of edges, GraphX has to shrink the graph first. */
  @ParameterizedTest
  @ValueSource(longs = {1000, 100})
  void aLongChainAndSmallTreesGetTheirSmallestNodes(long edgesInTask) {
    Random random = new Random(1);
    Set<Tuple2<Object, Object>> edges = new HashSet<>();
    for (int node = 1; node < 200; node++) {
      edges.add(new Tuple2<>(node, node - 1));
      if (node % 2 == 0) {
        edges.add(new Tuple2<>(200 + random.nextInt(200), 200 + random.nextInt(200)));
      }
    }
    int[] groups =
        Clusters.components(
            NODES,
            (a, b) -> edges.contains(new Tuple2<>(a, b)) || edges.contains(new Tuple2<>(b, a)));
    JavaSparkContext context =
        JavaSparkContext.fromSparkContext(LocalSpark.session().sparkContext());

    assertThat(
            Components.of(context.parallelizePairs(List.copyOf(edges), 2), edgesInTask).collect())
        .containsExactlyInAnyOrderElementsOf(
            IntStream.range(0, NODES)
                .filter(node -> groups[node] != node)
                .mapToObj(node -> new Tuple2<Object, Object>(node, groups[node]))
                .toList());
  }
}
