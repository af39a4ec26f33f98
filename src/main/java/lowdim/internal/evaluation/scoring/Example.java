package lowdim.internal.evaluation.scoring;

import java.io.Serializable;
import lowdim.internal.core.linalg.Point;
import org.apache.spark.api.java.JavaRDD;

/** A row to train on or to score. It is no record, which Kryo could not serialize. */
public final class Example implements Serializable {
  private static final long serialVersionUID = 1L;

  public final Point point;

  /** The number of its class; 0 where there are no labels. */
  public final int label;

  /** A hash of the uncompressed features, which all copies of the row share. */
  public final long id;

  /** From 0 to 1, as in {@link StratifiedOrder}. */
  public final double position;

  public Example(Point point, int label, long id, double position) {
    this.point = point;
    this.label = label;
    this.id = id;
    this.position = position;
  }

  public static long idOf(Point original) {
    return original.hash(0);
  }

  public Example with(Point changed) {
    return new Example(changed, label, id, position);
  }

  /** Those in a range of positions, which wraps round at 1, with positions from 0 to 1 again. */
  public static JavaRDD<Example> between(JavaRDD<Example> rows, double from, double to) {
    boolean wraps = to <= from;
    double length = wraps ? to + 1 - from : to - from;
    return rows.filter(
            row ->
                wraps
                    ? row.position >= from || row.position < to
                    : row.position >= from && row.position < to)
        .map(
            row -> {
              double offset = row.position - from + (row.position < from ? 1 : 0);
              return new Example(
                  row.point, row.label, row.id, Math.min(Math.nextDown(1.0), offset / length));
            });
  }
}
