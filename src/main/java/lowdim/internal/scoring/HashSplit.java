package lowdim.internal.scoring;

import lowdim.internal.columns.Columns;
import lowdim.internal.columns.FeatureColumn;
import lowdim.internal.spark.RowSample;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;

/**
 * Splits rows by a seeded hash of their features. A row falls on the same side whatever the order
 * and partitioning, and so do all its copies, which therefore cannot leak from training to test.
 */
public final class HashSplit {
  /** Splits for different uses are independent. */
  public enum Use {
    TEST(1),
    VALIDATION(2),
    SCORED(3);

    private final int code;

    Use(int code) {
      this.code = code;
    }
  }

  private final Column isHeldOut;

  public HashSplit(FeatureColumn features, double share, long seed, Use use) {
    long key = RowSample.hashKey(seed, use.code);
    UDF1<Object, Boolean> test = cell -> (features.read(cell).hash(key) >>> 11) * 0x1p-53 < share;
    isHeldOut = functions.udf(test, DataTypes.BooleanType).apply(Columns.named(features.name()));
  }

  /** About {@code share} of the rows. */
  public Dataset<Row> heldOut(Dataset<Row> rows) {
    return rows.where(isHeldOut);
  }

  public Dataset<Row> rest(Dataset<Row> rows) {
    return rows.where(functions.not(isHeldOut));
  }
}
