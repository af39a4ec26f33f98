package lowdim.internal.sweep;

import java.util.HexFormat;
import java.util.List;
import lowdim.internal.columns.Columns;
import lowdim.internal.columns.FeatureColumn;
import lowdim.internal.scoring.HashSplit;
import lowdim.neighbors.NearestNeighbors;
import lowdim.neighbors.NearestNeighborsModel;
import org.apache.commons.collections4.CollectionUtils;
import org.apache.spark.ml.Transformer;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF2;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;

/**
 * The share of a test row's 10 nearest training rows that are still among them after projection.
 */
final class NeighborRecall {
  private static final int NEIGHBORS = 10;
  private static final int QUERIES = 500;
  private static final HexFormat HEX = HexFormat.of();

  private final Dataset<Row> queries;
  private final List<Pair> truth;

  /** Hashes of two rows' content. Their numbers may change if Spark has to read them again. */
  private record Pair(long query, long neighbor) {}

  NeighborRecall(Holdout data, long seed, Resources resources) {
    // The same use as for the scored rows, of which these are the first in the order of the hash.
    double share = (double) QUERIES / data.testRows();
    Dataset<Row> sample =
        new HashSplit(data.features(), share, seed, HashSplit.Use.SCORED).heldOut(data.test());
    queries = resources.cache(sample).rows();
    truth = neighbors(data.train(), queries, Holdout.FEATURES);
  }

  /** Null if no test row was sampled, as when all are copies of one. */
  Double of(Transformer projection, Dataset<Row> projectedTrain) {
    if (truth.isEmpty()) {
      return null;
    }
    List<Pair> found = neighbors(projectedTrain, projection.transform(queries), Columns.PROJECTED);
    return (double) CollectionUtils.intersection(found, truth).size() / truth.size();
  }

  /** A row's number, which breaks ties, and then the hash of its features. */
  static Column id(FeatureColumn features) {
    UDF2<Long, Object, String> id =
        (number, cell) -> HEX.toHexDigits(number) + HEX.toHexDigits(features.read(cell).hash(0));
    return functions
        .udf(id, DataTypes.StringType)
        .apply(functions.monotonically_increasing_id(), Columns.named(features.name()));
  }

  private static long content(String id) {
    return HexFormat.fromHexDigitsToLong(id, id.length() / 2, id.length());
  }

  private static List<Pair> neighbors(Dataset<Row> train, Dataset<Row> queries, String column) {
    NearestNeighborsModel index =
        new NearestNeighbors()
            .setInputCol(column)
            .setIdCol(Holdout.ID)
            .setNumNeighbors(NEIGHBORS)
            .fit(train);
    try {
      return index.join(queries).collectAsList().stream()
          .map(pair -> new Pair(content(pair.getString(0)), content(pair.getString(1))))
          .toList();
    } finally {
      index.release();
    }
  }
}
