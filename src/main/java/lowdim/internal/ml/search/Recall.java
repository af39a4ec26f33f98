package lowdim.internal.ml.search;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import lowdim.internal.core.search.Nearest;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** Measures how many of the true neighbours another search finds, on a sample of queries. */
final class Recall {

  /** The column that holds the hash of a query. */
  private static final String ID = "lowdimRecallId";

  private static final int QUERIES = 500;

  private Recall() {}

  /** A {@link QuerySample} in a column of the same name, with a hash of each row as its id. */
  static Dataset<Row> sample(Dataset<?> rows, FeatureColumn features, long seed) {
    List<Row> sample =
        QuerySample.of(features.points(rows), QUERIES, seed).queries().stream()
            .map(row -> RowFactory.create(FeatureColumn.vector(row), row.hash(0)))
            .toList();
    return rows.sparkSession()
        .createDataFrame(
            sample,
            new StructType().add(features.name(), Columns.VECTOR).add(ID, DataTypes.LongType));
  }

  /**
   * The share of the true neighbours that the search finds for a {@link #sample}, or 1 if there is
   * nothing to find. A row counts as one if it is no farther than the last true one.
   *
   * @param own whether each query is itself in the table, and so does not count
   */
  static double of(
      Search search,
      Search exact,
      Dataset<Row> sample,
      FeatureColumn features,
      int k,
      boolean own) {
    Map<Long, List<Double>> found = new HashMap<>();
    distances(search, sample, features, k)
        .forEach(row -> found.put(row.getLong(0), row.getList(1)));
    int skip = own ? 1 : 0;
    long hits = 0;
    long wanted = 0;
    for (Row truth : distances(exact, sample, features, k)) {
      List<Double> right = truth.<Double>getList(1).stream().skip(skip).toList();
      hits +=
          found.get(truth.getLong(0)).stream()
              .skip(skip)
              .filter(distance -> distance <= right.get(right.size() - 1))
              .count();
      wanted += right.size();
    }
    return wanted == 0 ? 1 : (double) hits / wanted;
  }

  /** The hash of each query, and the distances of its neighbours, nearest first. */
  private static List<Row> distances(
      Search search, Dataset<Row> queries, FeatureColumn features, int k) {
    NearestColumn.Cell keys =
        (neighbors, ofZeros) -> neighbors.stream().mapToDouble(Nearest.Neighbor::length).toArray();
    String name = Columns.unused(queries.schema(), "neighbors");
    StructField field =
        DataTypes.createStructField(name, DataTypes.createArrayType(DataTypes.DoubleType), true);
    return search
        .append(queries, k, new NearestColumn(features, field, keys))
        .select(ID, name)
        .collectAsList();
  }
}
