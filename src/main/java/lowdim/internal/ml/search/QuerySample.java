package lowdim.internal.ml.search;

import java.util.Comparator;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.DoubleStream;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.random.Draws;
import lowdim.internal.core.random.Purpose;
import lowdim.internal.core.search.Tagged;
import lowdim.internal.ml.spark.RowSample;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import scala.Tuple2;

/**
 * A uniform sample of queries, in which a query that is repeated in the input is as many times more
 * likely to be drawn. Each occurrence gets a random number from the query's content and the
 * occurrence's index, so partitioning plays no part.
 *
 * @param queries in random order
 * @param distinct the number of distinct queries in the whole input
 */
record QuerySample(List<Tagged<Point>> queries, long distinct) {
  /** Wide queries give a smaller sample, which has at most about this many values. */
  private static final long MOST_VALUES = 1 << 23;

  private static final int FEWEST = 8;

  /** Reads the queries twice. */
  static QuerySample of(JavaRDD<Tagged<Point>> all, int size, long seed) {
    long key = RowSample.hashKey(seed, 1);
    // For each hash: how often it occurs, and its non-zeros.
    JavaPairRDD<Long, long[]> counts =
        all.mapToPair(
                query ->
                    new Tuple2<>(
                        query.row().quickHash(key + query.key().hashCode()),
                        new long[] {1, query.row().nonZeros()}))
            .reduceByKey((some, more) -> new long[] {some[0] + more[0], some[1]});
    long[] totals =
        counts
            .map(query -> new long[] {1, query._2()[0], query._2()[0] * query._2()[1]})
            .fold(new long[3], (a, b) -> new long[] {a[0] + b[0], a[1] + b[1], a[2] + b[2]});
    long count = totals[1];
    long wanted =
        Math.min(
            size, Math.max(FEWEST, (long) ((double) MOST_VALUES * count / Math.max(1, totals[2]))));
    // Twice as many as are wanted, and some more, all but never fall short.
    double chance = (2.0 * wanted + 50) / count;
    List<Long> chosen =
        counts.flatMapToPair(query -> drawn(query._1(), query._2()[0], chance)).collect().stream()
            .sorted(Comparator.comparing(Tuple2::_1))
            .limit(wanted)
            .map(Tuple2::_2)
            .toList();
    Set<Long> hashes = new HashSet<>(chosen);
    Map<Long, Tagged<Point>> byHash =
        all.mapToPair(
                query -> new Tuple2<>(query.row().quickHash(key + query.key().hashCode()), query))
            .filter(query -> hashes.contains(query._1()))
            .reduceByKey((first, same) -> first)
            .mapValues(query -> new Tagged<>(null, query.key(), query.row().compact()))
            .collectAsMap();
    // Queries that changed between the reads are for the search to refuse.
    return new QuerySample(
        chosen.stream().map(byHash::get).filter(Objects::nonNull).toList(), totals[0]);
  }

  /** The random number of each chosen occurrence of a query, and the query's hash. */
  private static Iterator<Tuple2<Double, Long>> drawn(long hash, long occurrences, double chance) {
    Draws draws = new Draws(hash, Purpose.ROW_HASH).at(0);
    return DoubleStream.generate(draws::nextDouble)
        .limit(occurrences)
        .filter(number -> number < chance)
        .mapToObj(number -> new Tuple2<>(number, hash))
        .iterator();
  }
}
