package lowdim.internal.ml.duplicates;

import static org.apache.spark.sql.functions.col;

import lowdim.internal.ml.search.DistanceParams;
import lowdim.internal.ml.search.RankedId;
import lowdim.internal.ml.spark.Phase;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StructType;
import scala.Tuple2;

/**
 * Runs one deduplication: it finds the groups of near-duplicates in a table and, if there is a
 * reference table, the reference row nearest to each group.
 */
public final class Duplicates {
  private final DistinctRows table;

  /** Null if there is none. */
  private final DistinctRows reference;

  private final PairSearch within;
  private final PairSearch against;
  private final SparkSession spark;

  /**
   * What was found, which no longer needs the rows.
   *
   * @param dropped for the id of each row that goes: its {@code group}, the nearest {@code
   *     reference} id of that group or null, and the {@code check} of the row
   */
  public record Result(Lookup dropped, DuplicateSummary summary) {}

  /** The reference may be null. */
  public Duplicates(
      DistinctRows table, DistinctRows reference, DistanceParams<?> stage, double radius) {
    this.table = table;
    this.reference = reference;
    within = new PairSearch(stage, radius, table.width);
    against = new PairSearch(stage, radius, table.width);
    spark = table.distinct.spark();
  }

  public Result find(boolean chain) {
    try {
      return Phase.named(
          spark.sparkContext(), "finding the groups", chain ? this::connected : this::greedy);
    } finally {
      within.release();
      against.release();
    }
  }

  /** The rows near the reference go first, and the others form {@link GreedyGroups}. */
  private Result greedy() {
    Subset open = new Subset(table);
    JavaRDD<Pair> matches = reference == null ? null : matches(open);
    Subset rest = matches == null ? open : open.without(matches.map(pair -> pair.row));
    JavaRDD<Pair> links = new GreedyGroups(table, within).links(rest);
    return result(
        links.mapToPair(pair -> new Tuple2<>(pair.row, pair.other)),
        links,
        matches == null ? null : matches.keyBy(pair -> pair.row));
  }

  /**
   * The rows form {@link ConnectedGroups}, each of which goes whole if it is near the reference.
   */
  private Result connected() {
    ConnectedGroups groups = new ConnectedGroups(table, within);
    JavaPairRDD<Object, Object> links =
        JavaPairRDD.fromJavaRDD(table.hold(groups.links().rdd().toJavaRDD()));
    if (reference == null) {
      return result(links, groups.measured(links), null);
    }
    JavaPairRDD<Object, Pair> matches =
        matches(new Subset(table))
            .<Object>keyBy(pair -> pair.row)
            .leftOuterJoin(links)
            .mapToPair(row -> new Tuple2<>(row._2()._2().orElse(row._1()), row._2()._1()))
            .reduceByKey(Pair::nearer);
    JavaPairRDD<Object, Object> ofKept =
        links.mapToPair(Tuple2::swap).subtractByKey(matches).mapToPair(Tuple2::swap);
    return result(links, groups.measured(ofKept), matches);
  }

  /**
   * Each row that is near the reference, and its nearest row there. Copies are matched first: every
   * search would find them, and so reach its target recall without the rows that only come near.
   */
  private JavaRDD<Pair> matches(Subset rows) {
    JavaRDD<Pair> copies =
        table.hold(
            table
                .byKey()
                .join(reference.byKey())
                .map(ids -> new Pair(ids._2()._1(), ids._2()._2(), 0)));
    return copies.union(
        table.hold(
            against.nearest(rows.without(copies.map(pair -> pair.row)), reference.distinct)));
  }

  /**
   * @param links each distinct row that is not the first of its group, and that one
   * @param toKept those that end in a kept row, with their distances
   * @param matches by the first row of a group, or null
   */
  private Result result(
      JavaPairRDD<Object, Object> links, JavaRDD<Pair> toKept, JavaPairRDD<Object, Pair> matches) {
    // By Spark SQL, whose join does not hold all the copies of one row in memory.
    Dataset<Row> grouped =
        table
            .firsts
            .join(frame(links, table.idType).toDF("first", "root"), "first", "left")
            .withColumn("group", functions.coalesce(col("root"), col("first")));
    Dataset<Row> matched =
        matches == null
            ? grouped.withColumn("reference", functions.lit(null).cast(table.idType))
            : grouped.join(
                frame(matches.mapValues(pair -> pair.other), reference.idType)
                    .toDF("group", "reference"),
                "group",
                "left");
    Lookup dropped =
        Lookup.of(
            matched
                .where(col("group").notEqual(col("id")).or(col("reference").isNotNull()))
                .select(col("id"), functions.struct("group", "reference", "check")));
    DuplicateSummary summary = new DuplicateSummary(table, dropped);
    summary.addGroups(toKept, within.report());
    if (matches != null) {
      summary.addMatches(matches.values(), against.report());
    }
    return new Result(dropped, summary);
  }

  private Dataset<Row> frame(JavaPairRDD<Object, Object> pairs, DataType valueType) {
    return spark.createDataFrame(
        pairs.map(pair -> RowFactory.create(RankedId.cell(pair._1()), RankedId.cell(pair._2()))),
        new StructType().add("key", table.idType).add("value", valueType));
  }
}
