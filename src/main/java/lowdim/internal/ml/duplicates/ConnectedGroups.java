package lowdim.internal.ml.duplicates;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.PackedPoint;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.RadiusSearch;
import lowdim.internal.core.search.Tagged;
import lowdim.internal.ml.search.RankedId;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import scala.Tuple2;

/**
 * Groups rows as the connected components of the graph that links each pair within the radius.
 *
 * <p>All the neighbours of one row are connected through it, so the pairs among them need not be
 * listed. Where a sample shows a row with very many neighbours, they are therefore taken out of the
 * search together, and each remaining row needs at most one link to them.
 */
record ConnectedGroups(DistinctRows table, PairSearch search) {
  /** Fewer sampled neighbours than this say too little about all of them. */
  private static final int FEWEST_SAMPLED = 8;

  /** Each row that is not the most preferred of its group, and that one. */
  JavaPairRDD<Object, Object> links() {
    List<JavaPairRDD<Object, Object>> edges = new ArrayList<>();
    Subset open = new Subset(table);
    for (OptionalLong hub = hub(open); hub.isPresent(); hub = hub(open)) {
      long rank = hub.getAsLong();
      JavaRDD<Pair> spokes =
          table.hold(search.nearest(open, open.where(it -> it == rank).toTable()));
      Subset rest = open.without(spokes.map(pair -> pair.row));
      edges.add(forests(spokes));
      edges.add(forests(search.nearest(rest, open.without(rest).toTable())));
      open = rest;
      table.release();
    }
    edges.add(forests(search.among(open)));
    return Components.of(
        edges.stream().reduce(JavaPairRDD::union).orElseThrow(), Components.EDGES_IN_TASK);
  }

  /** The rank of a sampled row whose neighbours alone may have too many pairs. */
  private OptionalLong hub(Subset rows) {
    double many = Math.sqrt(2 * PairSearch.fewPairs(rows.count()));
    if (search.radius == 0 || rows.count() <= many) {
      return OptionalLong.empty();
    }
    List<Tagged<Point>> sample = rows.sample();
    double enough = Math.max(FEWEST_SAMPLED, many * sample.size() / rows.count());
    Map<RankedId, Integer> neighbors = new HashMap<>();
    for (Iterator<RadiusSearch.Edge> pairs = search.exact.pairs(sample, sample);
        pairs.hasNext(); ) {
      RankedId row = Pair.of(pairs.next()).row;
      if (neighbors.merge(row, 1, Integer::sum) > enough) {
        return OptionalLong.of(row.rank);
      }
    }
    return OptionalLong.empty();
  }

  /** Runs the search now. Each task leaves at most one link for each row, in place of its pairs. */
  private JavaPairRDD<Object, Object> forests(JavaRDD<Pair> pairs) {
    JavaRDD<Tuple2<Object, Object>> links =
        table.hold(
            pairs
                .map(pair -> new Tuple2<Object, Object>(pair.row, pair.other))
                .mapPartitions(UnionFind::of));
    var unused = links.count();
    return JavaPairRDD.fromJavaRDD(links);
  }

  /**
   * The links with their distances, which may lie far beyond the radius. By Spark SQL, whose join
   * does not hold all the rows of one group in memory.
   */
  JavaRDD<Pair> measured(JavaPairRDD<Object, Object> links) {
    SparkSession spark = table.distinct.spark();
    Metric metric = search.metric;
    Dataset<Row> rows =
        spark.createDataFrame(
            table
                .distinct
                .rows()
                .map(
                    row ->
                        RowFactory.create(
                            Subset.rank(row),
                            RankedId.cell(row.tag()),
                            PackedPoint.pack(row.row()))),
            new StructType()
                .add("rank", DataTypes.LongType)
                .add("id", table.idType)
                .add("row", DataTypes.BinaryType));
    return spark
        .createDataFrame(
            links.map(
                link ->
                    RowFactory.create(((RankedId) link._1()).rank, ((RankedId) link._2()).rank)),
            StructType.fromDDL("rank long, kept long"))
        .join(rows, "rank")
        .join(rows.toDF("kept", "keptId", "keptRow"), "kept")
        .select("rank", "id", "row", "kept", "keptId", "keptRow")
        .javaRDD()
        .map(
            link -> {
              Point row = metric.prepare(PackedPoint.unpack(link.getAs(2)));
              Point kept = metric.prepare(PackedPoint.unpack(link.getAs(5)));
              return new Pair(
                  new RankedId(link.getLong(0), link.get(1)),
                  new RankedId(link.getLong(3), link.get(4)),
                  metric.distance(metric.length(row, kept), metric.squared(row, kept)));
            });
  }
}
