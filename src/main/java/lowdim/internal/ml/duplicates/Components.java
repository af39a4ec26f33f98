package lowdim.internal.ml.duplicates;

import java.util.List;
import org.apache.spark.HashPartitioner;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.graphx.Graph;
import org.apache.spark.graphx.lib.ConnectedComponents;
import org.apache.spark.storage.StorageLevel;
import scala.Option;
import scala.Tuple2;
import scala.reflect.ClassTag;
import scala.reflect.ClassTag$;

/**
 * Connected components of any number of edges.
 *
 * <p>GraphX takes a Spark job for each step along the longest path, and near-duplicates form long
 * chains. So it only shrinks a large graph, a few steps at a time, until one task can finish it. It
 * is deprecated, but every supported Spark ships it, and only {@link #leaders} uses it.
 */
final class Components {
  /** About 100 MB in a {@link UnionFind}. */
  static final long EDGES_IN_TASK = 500_000;

  private static final int STEPS = 4;
  private static final ClassTag<Integer> UNUSED = ClassTag$.MODULE$.apply(Integer.class);

  private Components() {}

  /** As {@link UnionFind#of}. The edges are read more than once. */
  static JavaPairRDD<Object, Object> of(JavaPairRDD<Object, Object> edges, long edgesInTask) {
    if (edges.count() <= edgesInTask) {
      return edges.partitionBy(new HashPartitioner(1)).mapPartitionsToPair(UnionFind::of);
    }
    int parts = edges.getNumPartitions();
    JavaPairRDD<Object, Object> leaders = leaders(edges, parts);
    JavaPairRDD<Object, Object> between =
        renamed(edges, leaders).filter(edge -> !edge._1().equals(edge._2())).distinct(parts);
    return leaders
        .mapToPair(Tuple2::swap)
        .leftOuterJoin(of(between, edgesInTask), parts)
        .mapToPair(node -> new Tuple2<>(node._2()._1(), node._2()._2().orElse(node._1())))
        .filter(link -> !link._1().equals(link._2()));
  }

  /** For each node, the smallest of some that it is connected to and that all get the same. */
  private static JavaPairRDD<Object, Object> leaders(JavaPairRDD<Object, Object> edges, int parts) {
    // Sorted, so that a task that is run again gives each node the same number.
    JavaPairRDD<Object, Object> numbers =
        edges
            .flatMap(edge -> List.of(edge._1(), edge._2()).iterator())
            .distinct(parts)
            .mapToPair(node -> new Tuple2<>(node, true))
            .repartitionAndSortWithinPartitions(new HashPartitioner(parts))
            .keys()
            .zipWithUniqueId()
            .mapValues(Components::scrambled);
    Graph<Integer, Object> graph =
        Graph.fromEdgeTuples(
            renamed(edges, numbers).rdd(),
            0,
            Option.empty(),
            StorageLevel.MEMORY_AND_DISK(),
            StorageLevel.MEMORY_AND_DISK(),
            UNUSED);
    Graph<Object, Object> labelled =
        ConnectedComponents.run(graph, STEPS, UNUSED, ClassTag$.MODULE$.Int());
    JavaPairRDD<Object, Object> byLabel =
        JavaPairRDD.fromJavaRDD(labelled.vertices().toJavaRDD())
            .join(numbers.mapToPair(Tuple2::swap), parts)
            .mapToPair(Tuple2::_2)
            .partitionBy(new HashPartitioner(parts));
    JavaPairRDD<Object, Object> leaders =
        byLabel.join(byLabel.reduceByKey(UnionFind::smaller)).mapToPair(Tuple2::_2);
    // From here on they are read from the files of the shuffle.
    var unused = byLabel.count();
    var unusedGraphs = List.of(graph.unpersist(false), labelled.unpersist(false));
    return leaders;
  }

  /** One to one. Along a chain of ascending numbers, a few steps would merge only the first few. */
  private static Object scrambled(long number) {
    long mixed = number * 0x9E3779B97F4A7C15L;
    return (mixed ^ (mixed >>> 32)) * 0xBF58476D1CE4E5B9L;
  }

  /** The edges with the new names of both ends. */
  private static JavaPairRDD<Object, Object> renamed(
      JavaPairRDD<Object, Object> edges, JavaPairRDD<Object, Object> names) {
    int parts = edges.getNumPartitions();
    return edges.join(names, parts).mapToPair(Tuple2::_2).join(names, parts).mapToPair(Tuple2::_2);
  }
}
