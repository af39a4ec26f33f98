package lowdim.testing;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.ml.columns.Columns;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.StructType;

/** Seeded rows of the kinds that suit, and do not suit, a method that skips features. */
public final class SampleRows {
  private SampleRows() {}

  /** Standard normal values. */
  public static List<Point> flat(int count, int d) {
    Random random = new Random(1);
    return Stream.generate(
            () -> Point.dense(DoubleStream.generate(random::nextGaussian).limit(d).toArray()))
        .limit(count)
        .toList();
  }

  /** Standard normal values in a few random places. */
  public static List<Point> sparse(int count, int d, int nonZeros) {
    Random random = new Random(2);
    return Stream.generate(
            () ->
                Point.sparse(
                    d,
                    random.ints(0, d).distinct().limit(nonZeros).sorted().toArray(),
                    DoubleStream.generate(random::nextGaussian).limit(nonZeros).toArray()))
        .limit(count)
        .toList();
  }

  /** (1, 1, ..., 1) and (-1, 1, ..., 1): flat rows whose difference is a single spike. */
  public static List<Point> spikyPair(int d) {
    double[] ones = new double[d];
    Arrays.fill(ones, 1);
    double[] other = ones.clone();
    other[0] = -1;
    return List.of(Point.dense(ones), Point.dense(other));
  }

  /** The column {@code features}, with its width in the metadata. */
  public static Dataset<Row> table(List<Point> rows) {
    return LocalSpark.session()
        .createDataFrame(
            rows.stream()
                .map(row -> RowFactory.create(Vectors.dense(row.toArray()).compressed()))
                .toList(),
            new StructType().add(Columns.vector("features", rows.get(0).size())));
  }

  /** About that share of the rows, each moved that far in one of some random directions. */
  public static List<Point> inGroups(List<Point> rows, int groups, double distance, double share) {
    Random random = new Random(groups);
    Point[] directions =
        Stream.generate(
                () ->
                    Point.dense(
                            DoubleStream.generate(random::nextGaussian)
                                .limit(rows.get(0).size())
                                .toArray())
                        .unit())
            .limit(groups)
            .toArray(Point[]::new);
    List<Point> moved = new ArrayList<>();
    for (Point row : rows) {
      double[] values = row.toArray().clone();
      directions[random.nextInt(groups)].addTo(random.nextDouble() < share ? distance : 0, values);
      moved.add(Point.dense(values));
    }
    return moved;
  }
}
