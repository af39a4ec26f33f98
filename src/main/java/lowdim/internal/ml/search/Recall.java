package lowdim.internal.ml.search;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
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
public final class Recall {

  /** The column that holds the hash of a query. */
  private static final String ID = "lowdimRecallId";

  private static final int QUERIES = 500;

  private final int k;
  private final List<Answer> truth;

  /** The hash of a query, and the distances of its neighbours, nearest first. */
  private record Answer(long query, List<Double> neighbors) {}

  /** Finds the true neighbours now. */
  public Recall(int k, Search exact, Dataset<Row> queries, FeatureColumn features) {
    this.k = k;
    truth = neighbors(exact, queries, features);
  }

  /** A {@link QuerySample} in a column of the same name, with a hash of each row as its id. */
  public static Dataset<Row> sample(Dataset<?> rows, FeatureColumn features, long seed) {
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
   * The share of the true neighbours that the search finds for the same queries, or empty if there
   * is nothing to find. A row counts as one if it is no farther than the last true one, so the
   * search must give true distances.
   *
   * @param skip the nearest rows to leave out: 1 if each query is itself in the table
   */
  public OptionalDouble of(Search search, Dataset<Row> queries, FeatureColumn features, int skip) {
    Map<Long, List<Double>> found = new HashMap<>();
    neighbors(search, queries, features).forEach(it -> found.put(it.query, it.neighbors));
    long hits = 0;
    long wanted = 0;
    for (Answer answer : truth) {
      List<Double> right = answer.neighbors.stream().skip(skip).toList();
      List<Double> given = found.getOrDefault(answer.query, List.of()).stream().skip(skip).toList();
      hits += given.stream().filter(distance -> distance <= right.get(right.size() - 1)).count();
      wanted += right.size();
    }
    return wanted == 0 ? OptionalDouble.empty() : OptionalDouble.of((double) hits / wanted);
  }

  private List<Answer> neighbors(Search search, Dataset<Row> queries, FeatureColumn features) {
    NearestColumn.Cell keys =
        (neighbors, ofZeros) -> neighbors.stream().mapToDouble(Nearest.Neighbor::length).toArray();
    String name = Columns.unused(queries.schema(), "neighbors");
    StructField field =
        DataTypes.createStructField(name, DataTypes.createArrayType(DataTypes.DoubleType), true);
    return search
        .append(queries, k, new NearestColumn(features, field, keys))
        .select(ID, name)
        .collectAsList()
        .stream()
        .map(row -> new Answer(row.getLong(0), row.getList(1)))
        .toList();
  }
}
