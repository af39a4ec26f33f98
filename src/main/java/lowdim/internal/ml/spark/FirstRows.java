package lowdim.internal.ml.spark;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import lowdim.internal.core.Blocks;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.slf4j.LoggerFactory;

/**
 * Reads the first rows of a table, for warnings and summaries that must not cost a full scan. A
 * warning must not fail a fit either, so {@link #of} gives no rows if they cannot be read.
 */
public final class FirstRows {
  private static final int MAX_ROWS = 64;
  private static final int MIN_ROWS = 4;
  private static final int MAX_VALUES = 1 << 22;

  private FirstRows() {}

  /** The valid ones among the first rows, or none when they are not cheap to get. */
  public static List<Point> of(Dataset<?> rows, FeatureColumn input) {
    if (rows.isStreaming()) {
      return List.of();
    }
    Dataset<Row> cells = rows.select(Columns.named(input.name()));
    FeatureColumn tolerant = new FeatureColumn(input.name(), input.width(), OnInvalid.SKIP);
    int count = Math.max(MIN_ROWS, Math.min(MAX_ROWS, MAX_VALUES / input.width()));
    try {
      return followsShuffle(cells)
          ? List.of()
          : cells.takeAsList(count).stream()
              .map(row -> tolerant.read(row.get(0)))
              .filter(Objects::nonNull)
              .toList();
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      // The model does not depend on these rows, and transform reports what is wrong with them.
      LoggerFactory.getLogger(FirstRows.class).debug("The first rows cannot be read", e);
      return List.of();
    }
  }

  /** The first rows of up to that many partitions across the table, within both limits for each. */
  public static List<Point> across(JavaRDD<Point> rows, int places, int rowsEach, long bytesEach) {
    int all = rows.getNumPartitions();
    int[] chosen =
        IntStream.range(0, Math.min(all, places))
            .map(i -> i * all / Math.min(all, places))
            .toArray();
    JavaRDD<Point> heads =
        rows.mapPartitions(
            part ->
                part.hasNext()
                    ? new Blocks<>(part, rowsEach, bytesEach, Point::bytes).next().iterator()
                    : part);
    return Arrays.stream(heads.collectPartitions(chosen)).flatMap(List::stream).toList();
  }

  /**
   * After a shuffle, even the first row costs a scan of all that comes before it, unless a cache
   * lies between.
   */
  private static boolean followsShuffle(Dataset<?> rows) {
    return PrintedPlan.operators(rows, "simple")
        .map(PrintedPlan.Operator::name)
        .takeWhile(name -> !name.equals("InMemoryRelation"))
        .anyMatch(name -> name.contains("Exchange"));
  }
}
