package lowdim.internal.evaluation.scoring;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import lowdim.classification.KNNClassifier;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Metric;
import lowdim.internal.core.search.Nearest;
import lowdim.internal.ml.search.FullScan;
import lowdim.internal.ml.search.RowForm;
import lowdim.internal.ml.search.SearchSettings;
import lowdim.internal.ml.search.SearchTable;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import scala.Tuple2;

/**
 * Finds the test rows that nearly copy training rows, as the frames of one video or the augmented
 * forms of one image do. Almost any compression keeps such a row beside its copies, so it says
 * nothing of new rows.
 *
 * <p>A row is a near-copy if a gap parts its j nearest training rows from all the others. Among
 * rows that lie at random, the values j ln(d[j + 1] / d[j]) are exponential with one mean, the
 * inverse of the local dimension. A gap must be wide, and far beyond what that mean explains.
 *
 * @param labelled whether classifiers are judged, and not only the recall of neighbours
 */
public record NearCopies(SparkSession spark, int width, Metric metric, boolean labelled) {
  /** Up to half as many copies of one row are seen. */
  private static final int NEIGHBORS = 256;

  /** An exponential value passes its median by this factor once in 130,000 times. */
  private static final double SURPRISE = 17;

  /** So many rows after a gap show the local dimension. */
  private static final int NEXT = 21;

  private static final double NARROW = 0.25;

  /** A few rows need to lie only at half the distance of the others to decide a vote. */
  private static final double NARROW_FOR_VOTES = 0.5;

  /** With this many or more, the copies hold all ten neighbours, whose order must then be kept. */
  private static final int FEW = 10;

  /** Where the groups are larger than this share of the rows, new rows will be in them too. */
  private static final double LARGEST_SHARE = 0.02;

  /** The other test rows are searched only if more than a few of so many are near-copies. */
  private static final int FIRST_ROWS = 1000;

  private static final int TOLERATED = 5;

  /** Their ids. An exact copy of a training row is none. */
  public Set<Long> among(JavaRDD<Example> train, JavaRDD<Example> test) {
    Map<Integer, Long> classRows = new HashMap<>(train.map(row -> row.label).countByValue());
    SearchTable<Point> table =
        new SearchTable<>(
            spark,
            train.mapToPair(row -> new Tuple2<Object, Point>(row.label, row.point)),
            DataTypes.IntegerType,
            RowForm.Points.ofWidth(width));
    try {
      long reach = Math.max(1, test.count() / FIRST_ROWS);
      Set<Long> found = search(table, classRows, test.filter(row -> row.id % reach == 0));
      if (reach > 1 && found.size() > TOLERATED) {
        found.addAll(search(table, classRows, test.filter(row -> row.id % reach != 0)));
      }
      return found;
    } finally {
      table.release();
    }
  }

  private Set<Long> search(
      SearchTable<Point> table, Map<Integer, Long> classRows, JavaRDD<Example> test) {
    boolean votes = labelled;
    double largest = Math.max(FEW - 1, LARGEST_SHARE * table.count());
    return new HashSet<>(
        FullScan.exact(table, metric, SearchSettings.broadcastBytes(new KNNClassifier(), spark))
            .nearest(test.mapToPair(row -> new Tuple2<>(row.id, row.point)), NEIGHBORS)
            .filter(
                row -> {
                  List<Nearest.Neighbor> nearest = row._2().sorted();
                  // A group that is most of its class is that class, and no set of copies.
                  double most =
                      votes
                          ? Math.min(largest, classRows.get((Integer) nearest.get(0).tag()) / 2.0)
                          : FEW - 1;
                  return hasGap(
                      nearest.stream().mapToDouble(Nearest.Neighbor::length).toArray(),
                      (int) most,
                      votes);
                })
            .keys()
            .collect());
  }

  /** Whether there is one after at most so many of these ascending distances. */
  static boolean hasGap(double[] distances, int most, boolean votes) {
    int half = distances.length / 2;
    if (half < FEW || distances[0] == 0) {
      return false;
    }
    IntToDoubleFunction spacing = j -> j * StrictMath.log(distances[j] / distances[j - 1]);
    // The far rows may be those of another cluster, which all lie at about one distance.
    double far = median(spacing, half, distances.length);
    return IntStream.rangeClosed(1, Math.min(most, half))
        .anyMatch(
            j ->
                distances[j - 1] < (votes && j <= FEW ? NARROW_FOR_VOTES : NARROW) * distances[j]
                    && spacing.applyAsDouble(j)
                        > SURPRISE
                            * Math.max(
                                far,
                                median(spacing, j + 1, Math.min(j + 1 + NEXT, distances.length))));
  }

  private static double median(IntToDoubleFunction values, int from, int to) {
    return IntStream.range(from, to).mapToDouble(values).sorted().toArray()[(to - from) / 2];
  }
}
