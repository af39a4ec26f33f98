package lowdim.internal.ml.search;

import java.math.BigDecimal;
import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.ml.columns.Columns;
import org.apache.commons.lang3.math.NumberUtils;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructType;

/**
 * Reads the keys of a search from {@code withinCol}: a query is compared only with rows that have
 * its key. Keys are compared as text, in which a number has one spelling whatever its type.
 */
public final class Keys {
  private Keys() {}

  /** Refuses a column that is absent, or whose values have no plain text. The name may be empty. */
  public static void check(StructType schema, String withinCol) {
    if (withinCol.isEmpty()) {
      return;
    }
    DataType type = Columns.require(schema, "withinCol", withinCol).dataType();
    if (!(type instanceof NumericType)
        && !List.of(DataTypes.StringType, DataTypes.BooleanType, DataTypes.DateType)
            .contains(type)) {
      throw BadInputException.of(
          "The column '%s' has the type %s, but withinCol takes numbers, dates, booleans or text without a collation. Cast it to one of those, or name another column.",
          withinCol, type.simpleString());
    }
  }

  /** The key of each row. It refuses a null. */
  public static Column of(StructType schema, String withinCol) {
    if (withinCol.isEmpty()) {
      return functions.lit("");
    }
    check(schema, withinCol);
    boolean numeric = schema.apply(withinCol).dataType() instanceof NumericType;
    UDF1<String, String> key =
        text -> {
          if (text == null || (numeric && !NumberUtils.isCreatable(text))) {
            throw BadInputException.of(
                "A row has no value in the column '%s', within which the search stays. Give it one, or filter such rows out.",
                withinCol);
          }
          return numeric ? new BigDecimal(text).stripTrailingZeros().toPlainString() : text;
        };
    return functions
        .udf(key, DataTypes.StringType)
        .apply(Columns.named(withinCol).cast(DataTypes.StringType));
  }
}
