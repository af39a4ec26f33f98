package lowdim.internal.duplicates;

import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.col;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.TreeSet;
import lowdim.internal.search.CellSearch;
import lowdim.internal.search.DistanceParams;
import lowdim.internal.search.RadiusSearch;
import lowdim.internal.search.RowNames;
import lowdim.internal.search.SearchReport;
import lowdim.internal.search.SearchSettings;
import lowdim.internal.search.core.Metric;
import lowdim.internal.spark.Phase;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.storage.StorageLevel;
import scala.Tuple2;

/** The groups of a table, and their nearest rows in a reference table. */
public final class Duplicates {
  /** Of groups and of pairs, in the summary. */
  static final int SHOWN = 5;

  /** Up to this cosine distance, rounding alone can part a row from a multiple of itself. */
  private static final double ROUNDING = 1e-24;

  private final Folded table;
  private final DistanceParams<?> stage;
  private final double radius;
  private final SparkSession spark;
  private final List<SearchReport> reports = new ArrayList<>();

  /**
   * What was found. Both tables are complete, and no longer need the rows.
   *
   * @param members each id that is not the smallest of its group, and that one
   * @param matches each group that is near the reference table, and the nearest id there; or null
   *     without such a table
   */
  public record Result(Lookup members, Lookup matches, DuplicateSummary summary) {}

  private Duplicates(Folded table, DistanceParams<?> stage, double radius) {
    this.table = table;
    this.stage = stage;
    this.radius =
        Metric.of(stage.getMetric()) == Metric.COSINE ? Math.max(ROUNDING, radius) : radius;
    spark = table.distinct.spark();
  }

  /** The reference may be null. */
  public static Result find(
      Folded table, Folded reference, DistanceParams<?> stage, double radius) {
    return new Duplicates(table, stage, radius).find(reference);
  }

  private Result find(Folded reference) {
    JavaRDD<Pair> forests =
        radius == 0
            ? JavaSparkContext.fromSparkContext(spark.sparkContext()).<Pair>emptyRDD()
            : pairs(table, true)
                .mapPartitions(Duplicates::forest)
                .persist(StorageLevel.DISK_ONLY());
    try {
      List<Pair> examples =
          new ArrayList<>(
              Phase.named(
                  spark.sparkContext(),
                  "finding the pairs",
                  () -> forests.filter(pair -> !Double.isNaN(pair.distance)).top(2 * SHOWN)));
      JavaPairRDD<Object, Object> links =
          Phase.named(
              spark.sparkContext(),
              "connecting the pairs",
              () ->
                  Components.of(
                      forests
                          .filter(pair -> Double.isNaN(pair.distance))
                          .mapToPair(pair -> new Tuple2<>(pair.id, pair.other)),
                      Components.EDGES_IN_TASK));
      Lookup members = Lookup.of(withCopies(links));
      long rows = table.firsts.count();
      examples.addAll(
          table.copies().map(copy -> new Pair(copy._2(), copy._1(), 0)).takeOrdered(SHOWN));
      Lookup matches = null;
      List<Pair> matched = List.of();
      if (reference != null) {
        JavaPairRDD<Object, Pair> nearest =
            pairs(reference, false)
                .mapToPair(
                    pair ->
                        new Tuple2<>(
                            pair.get(0), new Pair(pair.get(0), pair.get(1), pair.getDouble(2))))
                .reduceByKey(Pair::nearer)
                .leftOuterJoin(links)
                .mapToPair(row -> new Tuple2<>(row._2()._2().orElse(row._1()), row._2()._1()))
                .reduceByKey(Pair::nearer);
        matches = Lookup.of(frame(nearest.mapValues(pair -> pair.other), reference.idType));
        matched = nearest.values().top(SHOWN);
      }
      return new Result(
          members,
          matches,
          new DuplicateSummary(
              rows, rows - table.distinct.count(), members, matches, examples, matched, reports));
    } finally {
      forests.unpersist(false);
    }
  }

  /** Between the table's distinct rows and those of either table. */
  private JavaRDD<Row> pairs(Folded among, boolean own) {
    if (radius == 0) {
      return table
          .byKey()
          .join(among.byKey())
          .map(ids -> RowFactory.create(ids._2()._1(), ids._2()._2(), 0.0));
    }
    Optional<CellSearch.Settings> byCells = SearchSettings.byCells(stage, spark);
    if (byCells.isEmpty()) {
      return new RadiusSearch(Metric.of(stage.getMetric()), radius)
          .pairs(
              table.distinct.rows(), among.distinct, SearchSettings.broadcastBytes(stage, spark));
    }
    CellSearch search = new CellSearch(among.distinct, among.width, RowNames.BY_TAG);
    JavaRDD<Row> pairs =
        search.within(table.distinct.rows(), table.distinct.count(), radius, own, byCells.get());
    reports.add(search.latest());
    return pairs;
  }

  /**
   * A task's pairs as at most one link for each row, whose distance is NaN, and a few of the widest
   * pairs themselves.
   */
  private static Iterator<Pair> forest(Iterator<Row> pairs) {
    Forest forest = new Forest();
    TreeSet<Pair> widest = new TreeSet<>();
    pairs.forEachRemaining(
        pair -> {
          int order = Forest.compare(pair.get(0), pair.get(1));
          if (order != 0) {
            forest.connect(pair.get(0), pair.get(1));
            widest.add(
                new Pair(
                    pair.get(order < 0 ? 0 : 1), pair.get(order < 0 ? 1 : 0), pair.getDouble(2)));
            if (widest.size() > SHOWN) {
              widest.pollFirst();
            }
          }
        });
    return IteratorUtils.chainedIterator(
        widest.iterator(),
        IteratorUtils.transformedIterator(
            forest.links(), link -> new Pair(link._1(), link._2(), Double.NaN)));
  }

  /** By Spark SQL, whose join does not hold all the copies of one row in memory. */
  private Dataset<Row> withCopies(JavaPairRDD<Object, Object> links) {
    Dataset<Row> linked = frame(links, table.idType);
    return frame(table.copies(), table.idType)
        .toDF("id", "first")
        .join(linked.toDF("first", "root"), "first", "left")
        .select(col("id"), coalesce(col("root"), col("first")))
        .union(linked);
  }

  private Dataset<Row> frame(JavaPairRDD<Object, Object> pairs, DataType valueType) {
    return spark.createDataFrame(
        pairs.map(pair -> RowFactory.create(pair._1(), pair._2())),
        new StructType().add("key", table.idType).add("value", valueType));
  }
}
