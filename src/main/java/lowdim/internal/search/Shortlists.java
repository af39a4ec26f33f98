package lowdim.internal.search;

import lowdim.internal.BadInputException;
import lowdim.internal.columns.Columns;
import lowdim.internal.columns.FeatureColumn;
import lowdim.internal.columns.OnInvalid;
import lowdim.internal.linalg.Point;
import lowdim.internal.search.core.Metric;
import lowdim.internal.search.core.Nearest;
import lowdim.internal.stage.Stages;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import scala.Tuple2;

/**
 * Approximate search. Each query's nearest rows in a projected space are its candidates, and their
 * distances in the original space rank them. The candidates are chosen over the whole table, so the
 * answers do not depend on partitioning.
 */
public final class Shortlists {
  private static final String PROJECTED = "projected";
  private static final String CANDIDATES = "candidates";

  private final SearchTable table;
  private final Transformer projection;
  private final FeatureColumn projectedColumn;

  /** Its tags are fingerprints, which travel as primitives whatever the type of the ids. */
  private final SearchTable projected;

  /** Projects and persists the table now. The fitted projection has inputCol and outputCol. */
  public Shortlists(SearchTable table, Transformer projection) {
    this.table = table;
    this.projection =
        projection.copy(
            new ParamMap()
                .put(projection.getParam("inputCol"), SearchTable.ROW)
                .put(projection.getParam("outputCol"), PROJECTED));
    Dataset<Row> rows = Stages.inBlocks(this.projection).transform(table.toDataFrame());
    FeatureColumn column = FeatureColumn.of(rows, "outputCol", PROJECTED, OnInvalid.REFUSE);
    this.projectedColumn = column;
    this.projected =
        new SearchTable(
            table.spark(),
            rows.select(SearchTable.TAG, PROJECTED)
                .javaRDD()
                .mapToPair(
                    row -> new Tuple2<>(Ranking.fingerprint(row.get(0)), column.read(row.get(1)))),
            DataTypes.LongType);
  }

  public Transformer projection() {
    return projection;
  }

  /** A search with that many candidates for each query, or k if that is more. */
  public Search search(Metric metric, int candidates, long broadcastBytes) {
    Search inProjection = new ExactSearch(projected, metric, broadcastBytes);
    return (rows, k, column) -> {
      if (rows.isStreaming()) {
        throw new BadInputException(
            "A search with a projection cannot take a stream. Fit without one, or call transform"
                + " inside foreachBatch.");
      }
      int length = (int) Math.min(Math.max(k, candidates), table.count());
      int wanted = Math.min(k, length);
      JavaPairRDD<Tuple2<String, byte[]>, Point> queries =
          shortlisted(rows, column.features(), inProjection, length);
      long stateBytes = length * Ranking.CANDIDATE_BYTES + wanted * Nearest.ENTRY_BYTES;
      return column.appendByJoin(
          rows, Pairing.run(queries, table, stateBytes, new Ranking(metric, wanted)));
    };
  }

  /** The distinct queries, each with its key and the fingerprints of its candidates. */
  private JavaPairRDD<Tuple2<String, byte[]>, Point> shortlisted(
      Dataset<?> rows, FeatureColumn features, Search inProjection, int length) {
    Dataset<Row> checked =
        table
            .spark()
            .createDataFrame(
                features.points(rows).map(point -> RowFactory.create(SearchTable.vector(point))),
                new StructType().add(SearchTable.ROW, Columns.VECTOR));
    StructField field = DataTypes.createStructField(CANDIDATES, DataTypes.BinaryType, true);
    JavaPairRDD<String, Tuple2<byte[], Point>> queries =
        inProjection
            .append(
                Stages.inBlocks(projection).transform(checked),
                length,
                new NearestColumn(projectedColumn, field, Ranking::pack))
            .select(SearchTable.ROW, CANDIDATES)
            .javaRDD()
            .mapToPair(
                row -> {
                  Point point = features.read(row.get(0));
                  return new Tuple2<>(
                      NearestColumn.key(point), new Tuple2<>(row.<byte[]>getAs(1), point));
                });
    return queries
        .reduceByKey((first, same) -> first, Pairing.partitions(queries))
        .mapToPair(
            query -> new Tuple2<>(new Tuple2<>(query._1(), query._2()._1()), query._2()._2()));
  }

  public void release() {
    projected.release();
    Stages.release(projection);
  }
}
