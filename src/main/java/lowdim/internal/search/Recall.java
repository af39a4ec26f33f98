package lowdim.internal.search;

import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import lowdim.internal.columns.Columns;
import lowdim.internal.columns.FeatureColumn;
import lowdim.internal.spark.RowSample;
import org.apache.commons.collections4.CollectionUtils;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.api.java.UDF2;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** Measures how many of the true neighbours another search finds, on a sample of queries. */
public final class Recall {
  public static final int QUERIES = 500;

  /** The column of {@link #id}s that queries have, and that tags the rows to match by content. */
  public static final String ID = "lowdimRecallId";

  private static final HexFormat HEX = HexFormat.of();

  /** What lets a found row count as a true neighbour. */
  public enum Match {
    /** It is no farther than the last true one. The search must give true distances. */
    DISTANCE,
    /**
     * It equals a true one, which no other found row has matched. The tags must be {@link #id}s.
     */
    CONTENT
  }

  private final Match match;
  private final int k;
  private final List<Answer> truth;

  /** The hash of a query, and the hashes or distances of its neighbours, nearest first. */
  private record Answer(long query, List<Long> neighbors) {}

  /** Finds the true neighbours now. */
  public Recall(Match match, int k, Search exact, Dataset<Row> queries, FeatureColumn features) {
    this.match = match;
    this.k = k;
    truth = neighbors(exact, queries, features);
  }

  /**
   * Distinct rows chosen by a hash of their content, in a column of the same name, and their ids.
   */
  public static Dataset<Row> sample(Dataset<?> rows, FeatureColumn features, long seed) {
    List<Row> sample =
        RowSample.of(rows, features, QUERIES, seed).stream()
            .map(row -> RowFactory.create(FeatureColumn.vector(row)))
            .toList();
    return rows.sparkSession()
        .createDataFrame(sample, new StructType().add(features.name(), Columns.VECTOR))
        .withColumn(ID, id(features));
  }

  /**
   * A row's number, which breaks ties, and then the hash of its features. Only the hash stays the
   * same if Spark has to read the rows again.
   */
  public static Column id(FeatureColumn features) {
    UDF2<Long, Object, String> id =
        (number, cell) -> HEX.toHexDigits(number) + HEX.toHexDigits(features.read(cell).hash(0));
    return functions
        .udf(id, DataTypes.StringType)
        .apply(functions.monotonically_increasing_id(), Columns.named(features.name()));
  }

  /**
   * The share of the true neighbours that the search finds for the same queries, or empty if there
   * is nothing to find.
   *
   * @param skip the nearest rows to leave out: 1 if each query is itself in the table
   */
  public OptionalDouble of(Search search, Dataset<Row> queries, FeatureColumn features, int skip) {
    Map<Long, List<Long>> found = new HashMap<>();
    neighbors(search, queries, features).forEach(it -> found.put(it.query, it.neighbors));
    long hits = 0;
    long wanted = 0;
    for (Answer answer : truth) {
      List<Long> right = answer.neighbors.stream().skip(skip).toList();
      List<Long> given = found.getOrDefault(answer.query, List.of()).stream().skip(skip).toList();
      hits +=
          match == Match.CONTENT
              ? CollectionUtils.intersection(given, right).size()
              : given.stream().filter(distance -> distance <= right.get(right.size() - 1)).count();
      wanted += right.size();
    }
    return wanted == 0 ? OptionalDouble.empty() : OptionalDouble.of((double) hits / wanted);
  }

  private List<Answer> neighbors(Search search, Dataset<Row> queries, FeatureColumn features) {
    boolean byContent = match == Match.CONTENT;
    // The bits of distances, which are never negative, have the order of their values.
    NearestColumn.Cell keys =
        neighbors ->
            neighbors.stream()
                .mapToLong(
                    it ->
                        byContent
                            ? content((String) it.tag())
                            : Double.doubleToLongBits(it.length()))
                .toArray();
    String name = Columns.unused(queries.schema(), "neighbors");
    StructField field =
        DataTypes.createStructField(name, DataTypes.createArrayType(DataTypes.LongType), true);
    return search
        .append(queries, k, new NearestColumn(features, field, keys))
        .select(ID, name)
        .collectAsList()
        .stream()
        .map(row -> new Answer(content(row.getString(0)), row.getList(1)))
        .toList();
  }

  private static long content(String id) {
    return HexFormat.fromHexDigitsToLong(id, id.length() / 2, id.length());
  }
}
