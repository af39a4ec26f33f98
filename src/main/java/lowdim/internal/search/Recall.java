package lowdim.internal.search;

import java.util.Arrays;
import java.util.List;
import lowdim.internal.columns.Columns;
import lowdim.internal.columns.FeatureColumn;
import lowdim.internal.linalg.Point;
import lowdim.internal.search.core.Nearest;
import lowdim.internal.spark.RowSample;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** Measures how many of the true neighbours an approximate search finds, on a sample of queries. */
public final class Recall {
  private static final int SAMPLE_ROWS = 500;

  private Recall() {}

  /** Distinct rows chosen by a hash of their content, in a column of the same name. */
  public static Dataset<Row> sample(Dataset<?> rows, FeatureColumn features, long seed) {
    List<Row> sample =
        RowSample.take(features.points(rows).map(row -> new Point[] {row}), SAMPLE_ROWS, seed)
            .stream()
            .map(row -> RowFactory.create(SearchTable.vector(row[0])))
            .toList();
    return rows.sparkSession()
        .createDataFrame(sample, new StructType().add(features.name(), Columns.VECTOR));
  }

  /**
   * The share of found rows that are no farther than the true k-th neighbour, so that one of two
   * rows at the same distance counts as much as the other. It is 1 if there is nothing to find.
   *
   * @param skip the nearest rows to leave out: 1 if each query is itself in the table
   */
  public static double of(
      Search approximate,
      Search exact,
      Dataset<Row> sample,
      FeatureColumn features,
      int k,
      int skip) {
    List<Vector> found = distances(approximate, sample, features, k);
    List<Vector> truth = distances(exact, sample, features, k);
    long hits = 0;
    long wanted = 0;
    for (int q = 0; q < truth.size(); q++) {
      double farthest = truth.get(q).apply(truth.get(q).size() - 1);
      hits += Arrays.stream(found.get(q).toArray()).skip(skip).filter(d -> d <= farthest).count();
      wanted += truth.get(q).size() - skip;
    }
    return wanted == 0 ? 1 : (double) hits / wanted;
  }

  private static List<Vector> distances(
      Search search, Dataset<Row> sample, FeatureColumn features, int k) {
    String name = Columns.unused(sample.schema(), "distances");
    NearestColumn.Cell lengths =
        neighbors ->
            Vectors.dense(neighbors.stream().mapToDouble(Nearest.Neighbor::length).toArray());
    StructField field = DataTypes.createStructField(name, Columns.VECTOR, true);
    return search
        .append(sample, k, new NearestColumn(features, field, lengths))
        .select(name)
        .collectAsList()
        .stream()
        .map(row -> row.<Vector>getAs(0))
        .toList();
  }
}
